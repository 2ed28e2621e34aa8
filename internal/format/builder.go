package format

import (
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/text"
)

// The fields that most password managers have.
var (
	UsernameField = vault.Field{Name: "username", Label: "Username", Role: vault.Username}
	PasswordField = vault.Field{Name: "password", Label: "Password", Role: vault.Password, Secret: true}
	URLField      = vault.Field{Name: "url", Label: "URL", Role: vault.URL}
	NotesField    = vault.Field{Name: "notes", Label: "Notes", Role: vault.Notes}
)

// longestCopiedTitle bounds a title where it becomes a part of many other names.
const longestCopiedTitle = 1024

// A Builder puts an entry together from an app's members, in whatever order those are stored.
type Builder struct {
	vault.Entry
	furtherCodes []vault.Field
}

// Add appends a field like the given one, unless value is empty.
func (b *Builder) Add(like vault.Field, value string) {
	if value != "" {
		like.Value = value
		b.Fields = append(b.Fields, like)
	}
}

// AddCode adds the secret or the URI of one-time codes.
func (b *Builder) AddCode(like vault.Field, value string) {
	like.Secret = true
	b.Add(like, value)
	if b.OTP == "" {
		b.OTP = value
	} else if value != "" {
		like.Value = value
		b.furtherCodes = append(b.furtherCodes, like)
	}
}

// SetTags gives the entry its tags.
func (b *Builder) SetTags(tags []string) {
	b.Tags = tags
	b.Fields = slices.DeleteFunc(b.Fields, func(f vault.Field) bool { return f.Mirrored && f.Name == "tags" })
	b.Add(vault.Field{Name: "tags", Label: "Tags", Mirrored: true}, strings.Join(tags, ", "))
}

// AddVersion records what one field held before, and when that was written.
func (b *Builder) AddVersion(like vault.Field, value string, written time.Time) {
	if value == "" {
		return
	}
	like.Value = value
	b.Versions = append(b.Versions, vault.Entry{Modified: written, Fields: []vault.Field{like}})
}

// AppendTo lists the entry, then its versions, and then an entry for each further one-time code, because no program
// takes more than one from an entry.
func (b *Builder) AppendTo(entries []vault.Entry) []vault.Entry {
	e := b.Entry
	slices.SortStableFunc(e.Fields, func(x, y vault.Field) int { return rank(x) - rank(y) })
	e.Fields = append(e.Fields, timeFields(e)...)
	slices.SortStableFunc(e.Versions, func(x, y vault.Entry) int { return x.Modified.Compare(y.Modified) })
	for i, old := range e.Versions {
		e.Versions[i] = versionOf(e, old)
	}
	entries = append(entries, e)
	entries = append(entries, e.Versions...)
	for _, code := range b.furtherCodes {
		entries = append(entries, vault.Entry{
			Type:   "otp",
			Title:  text.Clip(e.Title, longestCopiedTitle) + " (" + NameOf(code) + ")",
			Folder: e.Folder,
			State:  e.State,
			Fields: []vault.Field{code},
			OTP:    code.Value,
		})
	}
	return entries
}

func rank(field vault.Field) int {
	const others, notes, bookkeeping = 3, 4, 5
	first := slices.Index([]vault.Role{vault.Username, vault.Password, vault.URL}, field.Role)
	switch {
	case first >= 0:
		return first
	case field.Minor:
		return bookkeeping
	case field.Role == vault.Notes:
		return notes
	}
	return others
}

func versionOf(current, old vault.Entry) vault.Entry {
	old.Fields = append(old.Fields, timeFields(old)...)
	old.Type = current.Type
	old.Title = current.Title
	old.Folder = current.Folder
	old.ID = current.ID
	old.Created = current.Created
	old.State = vault.History
	old.IsVersion = true
	return old
}

func timeFields(e vault.Entry) (fields []vault.Field) {
	add := func(field vault.Field, t time.Time) {
		if !t.IsZero() {
			field.Value = t.Format(time.RFC3339)
			field.Mirrored = true
			fields = append(fields, field)
		}
	}
	add(vault.Field{Name: "expires", Label: "Expiry"}, e.Expires)
	add(vault.Field{Name: "created", Label: "Created at", Minor: true}, e.Created)
	add(vault.Field{Name: "modified", Label: "Updated at", Minor: true}, e.Modified)
	return fields
}

// Minor returns a field for the app's bookkeeping.
func Minor(name string) vault.Field {
	field := Field(name, "")
	field.Minor = true
	return field
}

// UnixTime returns zero for 0, and for anything past the year 9999.
func UnixTime(seconds uint64) time.Time {
	const year10000 = 253_402_300_800
	if seconds == 0 || seconds >= year10000 {
		return time.Time{}
	}
	return time.Unix(int64(seconds), 0).UTC()
}
