package rescatejson

import (
	"cmp"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

// A reader turns the JSON back into the model that it was written from.
type reader struct {
	contents vault.Contents
	budget   *budget.Budget
	// fileAt gives the place in contents of each file that has its content, by its place in the JSON.
	fileAt  map[uint64]int
	leftOut []string // the paths of the other files
}

func newReader(b *budget.Budget) *reader { return &reader{budget: b, fileAt: map[uint64]int{}} }

func (r *reader) addFile(number uint64, object jsontree.Value) {
	if r.addLooseFile(object) {
		r.fileAt[number] = len(r.contents.Files) - 1
	}
}

// addLooseFile reports whether the export has the file's content.
func (r *reader) addLooseFile(object jsontree.Value) bool {
	if r.budget.Take(budget.Entry) != nil {
		return false
	}
	path := object.Get("path").Text()
	stored := object.Get("content_base64")
	if stored.Kind != jsontree.String {
		r.leftOut = append(r.leftOut, path)
		return false
	}
	content := stored.Base64()
	if uint64(len(content)) != object.Get("size").Uint() {
		r.contents.Damage = append(r.contents.Damage, fault.Note("json-file-damaged", path))
		return false
	}
	r.contents.Files = append(r.contents.Files, vault.File{
		Path:       path,
		Size:       int64(len(content)),
		Modified:   timeOf(object, "modified"),
		Data:       format.Held(content),
		Unverified: object.Get("unverified").True(),
	})
	return true
}

func (r *reader) addEntry(object jsontree.Value) {
	if object.Kind != jsontree.Object {
		r.contents.Entries = format.AppendUnknownEntry(r.contents.Entries, object)
	} else if r.budget.Take(budget.Entry) == nil {
		r.contents.Entries = append(r.contents.Entries, r.entryOf(object))
	}
}

var entryMembers = []string{
	"type", "title", "title_base64", "resolved_title", "folder", "folder_base64", "state", "unverified", "fields",
	"otp", "attachments", "id", "tags", "created", "modified", "expires", "code", "versions", "saves", "is_version",
}

func (r *reader) entryOf(object jsontree.Value) vault.Entry {
	e := vault.Entry{
		Type:          cmp.Or(object.Get("type").Text(), "other"),
		Title:         exactText(object, "title"),
		ResolvedTitle: object.Get("resolved_title").Text(),
		Folder:        folderOf(object),
		State:         stateOf(object),
		Unverified:    object.Get("unverified").True(),
		Fields:        fieldsOf(object),
		OTP:           object.Get("otp").Text(),
		ID:            object.Get("id").Text(),
		Tags:          textsOf(object.Get("tags")),
		Created:       timeOf(object, "created"),
		Modified:      timeOf(object, "modified"),
		Expires:       timeOf(object, "expires"),
		IsVersion:     object.Get("is_version").True(),
	}
	markMirrored(&e)
	e.Fields = format.AppendOthers(e.Fields, object, entryMembers...)
	for _, attachment := range object.Get("attachments").Items {
		if at, isHeld := r.fileAt[attachment.Get("file").Uint()]; isHeld {
			e.Attachments = append(e.Attachments, vault.Attachment{Name: attachment.Get("name").Text(), File: at})
		}
	}
	for _, version := range object.Get("versions").Items {
		if r.budget.Take(budget.Entry) == nil {
			e.Versions = append(e.Versions, r.entryOf(version))
		}
	}
	return e
}

// markMirrored finds the fields that only repeat the entry's times or tags, which the JSON does not mark.
// An export would otherwise store them twice.
func markMirrored(e *vault.Entry) {
	for i := range e.Fields {
		f := &e.Fields[i]
		stated := format.ParseTime(f.Value)
		isTime := func(t time.Time) bool { return !t.IsZero() && t.Equal(stated) }
		switch f.Label {
		case "Created at":
			f.Mirrored = isTime(e.Created)
			f.Minor = f.Mirrored
		case "Updated at":
			f.Mirrored = isTime(e.Modified)
			f.Minor = f.Mirrored
		case "Expiry":
			f.Mirrored = isTime(e.Expires)
		case "Tags":
			f.Mirrored = f.Value == strings.Join(e.Tags, ", ")
		}
	}
}

func (r *reader) addFolder(object jsontree.Value) {
	if r.budget.Take(budget.Entry) != nil {
		return
	}
	r.contents.Folders = append(r.contents.Folders, vault.Folder{
		Path:   textsOf(object.Get("path")),
		State:  stateOf(object),
		Tags:   textsOf(object.Get("tags")),
		Fields: format.AppendOthers(fieldsOf(object), object, "path", "state", "tags", "fields"),
	})
}

func (r *reader) finish() *vault.Contents {
	const longestPath = 200
	freeOrphans(r.contents.Entries)
	if len(r.leftOut) > 0 {
		leftOut := fault.Note("json-files-left-out", len(r.leftOut), text.Clip(r.leftOut[0], longestPath))
		r.contents.Warnings = append(r.contents.Warnings, leftOut)
	}
	return &r.contents
}

// freeOrphans unmarks the earlier versions whose entry is lost. An export would pass over them.
func freeOrphans(entries []vault.Entry) {
	type identity struct{ id, title, values string }
	identityOf := func(e vault.Entry) identity {
		var values strings.Builder
		for _, field := range e.Fields {
			values.WriteString(field.Value + "\x00")
		}
		return identity{e.ID, e.Title, values.String()}
	}
	isHeld := map[identity]bool{}
	for _, e := range entries {
		for _, version := range e.Versions {
			isHeld[identityOf(version)] = true
		}
	}
	for i, e := range entries {
		entries[i].IsVersion = e.IsVersion && isHeld[identityOf(e)]
	}
}

func fieldsOf(owner jsontree.Value) (fields []vault.Field) {
	known := []string{"name", "name_base64", "label", "value", "value_base64", "resolved", "secret", "role"}
	for _, object := range owner.Get("fields").Items {
		resolved := object.Get("resolved")
		fields = append(fields, vault.Field{
			Name:       exactText(object, "name"),
			Label:      object.Get("label").Text(),
			Value:      exactText(object, "value"),
			Role:       vault.Role(object.Get("role").Text()),
			Secret:     object.Get("secret").True(),
			Resolved:   resolved.Text(),
			IsResolved: resolved.Kind == jsontree.String,
		})
		fields = format.AppendOthers(fields, object, known...)
	}
	return fields
}

// exactText prefers the bytes that stand beside a text which JSON cannot hold.
func exactText(object jsontree.Value, name string) string {
	return cmp.Or(string(object.Get(name+"_base64").Base64()), object.Get(name).Text())
}

func folderOf(entry jsontree.Value) []string {
	levels := textsOf(entry.Get("folder"))
	if exact := entry.Get("folder_base64").Items; len(exact) == len(levels) {
		for i, level := range exact {
			levels[i] = cmp.Or(string(level.Base64()), levels[i])
		}
	}
	return levels
}

func textsOf(array jsontree.Value) (texts []string) {
	for _, item := range array.Items {
		texts = append(texts, item.Text())
	}
	return texts
}

func stateOf(object jsontree.Value) vault.State {
	if state := vault.State(object.Get("state").Text()); state == vault.History || state == vault.Deleted {
		return state
	}
	return ""
}

func timeOf(object jsontree.Value, name string) time.Time {
	return format.ParseTime(object.Get(name).Text())
}
