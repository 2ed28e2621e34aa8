package bitwarden

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/text/jsontree"
)

// A builder makes a Bitwarden export of any format's contents.
type builder struct {
	*format.Losses
	folders   []jsontree.Value
	folderIDs map[string]string // by name
}

func build(contents *vault.Contents, losses *format.Losses) jsontree.Value {
	b := builder{Losses: losses, folderIDs: map[string]string{}}
	var items []jsontree.Value
	for _, e := range format.WithFolderDetails(contents) {
		if e.IsVersion {
			continue
		}
		folderID := b.folderID(markedFolder(e))
		isOnlyAFolder := e.Type == "empty-folder" && len(e.Fields) == 0
		if !isOnlyAFolder {
			items = append(items, b.item(e, newID(1, len(items)), folderID))
		}
	}
	for _, folder := range contents.Folders {
		if folder.State == "" {
			b.folderID(folder.Path)
		}
	}
	return jsontree.NewObject("",
		jsontree.NewBool("encrypted", false),
		jsontree.NewArray("folders", b.folders...),
		jsontree.NewArray("items", items...),
	)
}

// newID need only be distinct within the export: the importer gives everything a new one.
func newID(kind, n int) string { return fmt.Sprintf("00000000-0000-4000-800%d-%012x", kind, n) }

// markedFolder keeps old and unverified entries apart from those in use. An import cannot fill Bitwarden's own bin.
func markedFolder(e vault.Entry) (path []string) {
	if e.Unverified {
		path = append(path, "Unverified")
	}
	switch e.State {
	case vault.History:
		path = append(path, "History")
	case vault.Deleted:
		path = append(path, "Deleted")
	}
	return append(path, e.Folder...)
}

// folderID returns the member that puts an item in a folder, which it makes if need be.
func (b *builder) folderID(path []string) jsontree.Value {
	name := strings.Join(path, "/")
	if name == "" {
		return jsontree.Value{Key: "folderId"}
	}
	if b.folderIDs[name] == "" {
		id := newID(0, len(b.folders))
		b.folderIDs[name] = id
		b.folders = append(
			b.folders,
			jsontree.NewObject("", jsontree.NewString("id", id), jsontree.NewString("name", name)),
		)
	}
	return jsontree.NewString("folderId", b.folderIDs[name])
}

func (b *builder) item(e vault.Entry, id string, folderID jsontree.Value) jsontree.Value {
	fields := format.Fields(e.Fields)
	itemType, object := b.typed(e, &fields)
	members := []jsontree.Value{
		jsontree.NewString("id", id),
		folderID,
		jsontree.NewNumber("type", itemType),
		jsontree.NewString("name", cmp.Or(e.Name(), e.Type)),
		jsontree.NewBool("favorite", false),
		object,
	}
	members = appendText(members, "notes", fields.Take(vault.Notes).Text())
	members = appendText(members, "creationDate", date(e.Created))
	members = appendText(members, "revisionDate", date(e.Modified))

	oldPasswords, otherOldValues := history(e)
	if len(oldPasswords) > 0 {
		members = append(members, jsontree.NewArray("passwordHistory", oldPasswords...))
	}
	if e.Unverified {
		fields = append(slices.Clip(fields), format.UnverifiedField)
	}
	var custom []jsontree.Value
	for _, field := range fields {
		// Bitwarden has dates and old passwords of its own, but no tags and no expiry.
		hasOwnPlace := field.Mirrored && field.Minor
		if !hasOwnPlace {
			custom = append(custom, customField(format.NameOf(field), format.Readable(field), field.Secret))
		}
	}
	custom = append(custom, otherOldValues...)
	if len(custom) > 0 {
		members = append(members, jsontree.NewArray("fields", custom...))
	}
	return jsontree.NewObject("", members...)
}

func appendText(members []jsontree.Value, name, value string) []jsontree.Value {
	if value == "" {
		return members
	}
	return append(members, jsontree.NewString(name, value))
}

func date(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("2006-01-02T15:04:05.000Z")
}

func customField(name, value string, hidden bool) jsontree.Value {
	const fieldText, fieldHidden = 0, 1
	kind := fieldText
	if hidden {
		kind = fieldHidden
	}
	return jsontree.NewObject("",
		jsontree.NewString("name", name),
		jsontree.NewString("value", value),
		jsontree.NewNumber("type", kind),
	)
}

// history returns the values that only earlier versions have, newest first. Bitwarden
// keeps old passwords, but nothing else that is old, so the others become custom fields.
func history(e vault.Entry) (passwords, others []jsontree.Value) {
	type value struct{ name, text string }
	title := func(e vault.Entry) vault.Field { return vault.Field{Name: "Title", Value: e.Name()} }
	seen := map[value]bool{}
	for _, field := range append(slices.Clip(e.Fields), title(e)) {
		seen[value{field.Name, field.Text()}] = true
	}
	until := cmp.Or(e.Modified, time.Unix(0, 0))
	for _, old := range slices.Backward(e.Versions) {
		for _, field := range append(slices.Clip(old.Fields), title(old)) {
			key := value{field.Name, field.Text()}
			if field.Minor || key.text == "" || seen[key] {
				continue
			}
			seen[key] = true
			if field.Role == vault.Password {
				password := jsontree.NewString("password", key.text)
				passwords = append(
					passwords,
					jsontree.NewObject("", password, jsontree.NewString("lastUsedDate", date(until))),
				)
			} else {
				name := format.NameOf(field) + ", until " + date(until)
				others = append(others, customField(name, key.text, field.Secret))
			}
		}
		until = cmp.Or(old.Modified, until)
	}
	return passwords, others
}
