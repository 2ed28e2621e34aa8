package keepass

import (
	"bytes"
	"cmp"
	"context"
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/text/xmltree"
)

// A builder makes a database of any format's contents.
type builder struct {
	*xmlWriter
	*format.Losses
	files      []vault.File
	references map[int]string // by a file's index; empty for one that is left out
	size       int64          // of the files so far
	ids        map[string]bool
}

func newBuilder(x *xmlWriter, losses *format.Losses, files []vault.File) *builder {
	return &builder{xmlWriter: x, Losses: losses, files: files, references: map[int]string{}, ids: map[string]bool{}}
}

// entry returns nil if the entry holds only a file, and that file is left out.
func (b *builder) entry(ctx context.Context, e vault.Entry) *xmltree.Element {
	if e.Type == fileEntry && b.reference(ctx, e.Attachments[0].File) == "" {
		return nil
	}
	id := b.uniqueID(e.ID)
	editor := b.version(ctx, e, id)
	if format.HasUnknownCode(e) {
		b.Add(fault.Note("export-code-unknown", e.Name()))
	} else {
		b.Add(editor.addCode(e.Code, e.Name())...)
	}
	if len(e.Passkeys) > 0 {
		editor.addPasskey(e.Passkeys[0])
	}
	if len(e.Passkeys) > 1 {
		b.Add(fault.Note("export-passkey-as-fields", e.Name()))
	}
	b.spellValues(editor)
	history := editor.entry.Add("History", "")
	for _, old := range e.Versions {
		version := b.version(ctx, old, id)
		b.spellValues(version)
		history.Append(version.entry)
	}
	return editor.entry
}

// uniqueID keeps the app's own identifier where it is a UUID that no other entry has.
func (b *builder) uniqueID(stored string) string {
	id := format.ParseUUID(stored)
	if len(bytes.Trim(id, "\x00")) == 0 || b.ids[string(id)] {
		id = crypt.Random(16)
	}
	b.ids[string(id)] = true
	return base64.StdEncoding.EncodeToString(id)
}

func (b *builder) version(ctx context.Context, e vault.Entry, id string) editor {
	entry := &xmltree.Element{Name: "Entry"}
	entry.Add("UUID", id)
	tags := e.Tags
	if e.Unverified {
		tags = append(slices.Clip(tags), "unverified")
	}
	entry.Add("Tags", strings.Join(tags, ";"))
	addTimes(entry.Add("Times", ""), e)

	editor := edit(entry)
	b.addStrings(editor, e)
	for _, attachment := range e.Attachments {
		if reference := b.reference(ctx, attachment.File); reference != "" {
			editor.addFile(attachment.Name, reference)
		}
	}
	return editor
}

func addTimes(times *xmltree.Element, e vault.Entry) {
	add := func(name string, t time.Time) {
		if !t.IsZero() {
			times.Add(name, binaryTime(t))
		}
	}
	add("CreationTime", cmp.Or(e.Created, e.Modified))
	add("LastModificationTime", cmp.Or(e.Modified, e.Created))
	add("ExpiryTime", e.Expires)
	if !e.Expires.IsZero() {
		times.Add("Expires", "True")
	}
}

func (b *builder) addStrings(editor editor, e vault.Entry) {
	add := func(name, value string, protected bool) {
		name = editor.addString(name, value, protected)
		if utf8.ValidString(value) && strings.Contains(value, "\x00") { // spellValues attaches the others
			editor.addFile(name+".bin", b.pool([]byte(value)))
			b.Add(fault.Note("export-exact-bytes", e.Name(), name))
		}
		if e.State == "" && hasPlaceholder(value) {
			b.Add(fault.Note("export-placeholder", e.Name(), name))
		}
	}
	fields := format.Fields(e.Fields)
	username := fields.Take(vault.Username)
	notes := fields.Take(vault.Notes)
	address := fields.Take(vault.URL)
	add("Title", cmp.Or(e.Name(), e.Type), false)
	add("UserName", username.Text(), username.Secret)
	add("Password", fields.Take(vault.Password).Text(), true)
	add("Notes", notes.Text(), notes.Secret)
	add("URL", address.Text(), address.Secret)
	for i, further := range fields.TakeAll(vault.URL) {
		add(fmt.Sprint(furtherURL, "_", i+1), further, false)
	}
	if e.Unverified {
		fields = append(fields, format.UnverifiedField)
	}
	for _, field := range fields {
		if !field.Mirrored {
			add(format.NameOf(field), field.Text(), field.Secret)
		}
	}
}

// hasPlaceholder reports whether KeePass would put something else in the place of part of a text. It has no escape.
func hasPlaceholder(value string) bool {
	if !strings.Contains(value, "{") {
		return false
	}
	empty := []vault.Entry{{}}
	r := resolver{entries: empty, search: newSearcher(empty)}
	resolved := r.expand(0, value)
	return resolved != resolution{text: value}
}

// reference puts a file in the database, once. It returns nothing for one that is left out.
func (b *builder) reference(ctx context.Context, index int) string {
	if known, found := b.references[index]; found {
		return known
	}
	b.references[index] = ""
	file := b.files[index]
	if b.size+file.Size > limit.KDBXExport {
		b.Add(fault.Note("export-file-too-large", file.Path, limit.KDBXExport>>20))
		b.Incomplete = cmp.Or(b.Incomplete, fault.TooLarge("export-incomplete"))
		return ""
	}
	content := bytes.NewBuffer(make([]byte, 0, file.Size))
	if err := file.Data.Copy(ctx, content); err != nil {
		b.Add(fault.Note("file-lost", file.Path), fault.NoteOf(err))
		if vault.KindOf(b.Incomplete) != vault.Failed { // a failure to read outranks damage, and damage a limit
			b.Incomplete = lossOf(err)
		}
		return ""
	}
	b.size += file.Size
	b.references[index] = b.pool(content.Bytes())
	return b.references[index]
}

func lossOf(fileErr error) error {
	if kind := vault.KindOf(fileErr); kind != vault.Damaged {
		return &vault.Error{Kind: kind, Note: fault.Note("export-incomplete")}
	}
	return fault.Damaged("partly-recovered")
}
