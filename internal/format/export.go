package format

import (
	"cmp"
	"slices"
	"strconv"
	"time"

	"rescate/core/vault"
)

// Losses are what an export could not carry.
type Losses struct {
	Notes []vault.Note
	// Incomplete is set where damage, a limit or a failure to read left something out.
	Incomplete error
}

// Add tells the user of something.
func (l *Losses) Add(notes ...vault.Note) { l.Notes = append(l.Notes, notes...) }

// UnverifiedField goes with a salvaged entry wherever it is moved.
var UnverifiedField = vault.Field{Name: "Rescate", Value: "unverified: salvaged from a damaged vault"}

// Fields holds an entry's fields. An export takes from it the fields that its program has a place for.
type Fields []vault.Field

// Has reports whether a field with that role has a value.
func (f Fields) Has(role vault.Role) bool { return f.index(role) >= 0 }

// Peek returns the first field with that role and a value, or an empty one.
func (f Fields) Peek(role vault.Role) vault.Field {
	if at := f.index(role); at >= 0 {
		return f[at]
	}
	return vault.Field{}
}

// Take is Peek, and removes the field. The entry's own slice does not change.
func (f *Fields) Take(role vault.Role) vault.Field {
	at := f.index(role)
	if at < 0 {
		return vault.Field{}
	}
	taken := (*f)[at]
	*f = slices.Concat((*f)[:at], (*f)[at+1:])
	return taken
}

// TakeAll removes every field with that role and a value, and returns the values.
func (f *Fields) TakeAll(role vault.Role) (values []string) {
	var rest Fields
	for _, field := range *f {
		if field.Role == role && field.Text() != "" {
			values = append(values, field.Text())
		} else {
			rest = append(rest, field)
		}
	}
	*f = rest
	return values
}

func (f Fields) index(role vault.Role) int {
	return slices.IndexFunc(f, func(field vault.Field) bool { return field.Role == role && field.Text() != "" })
}

// NameOf returns a field's name in plain English, or as the owner chose it.
func NameOf(field vault.Field) string { return cmp.Or(field.Label, field.Name) }

// Readable returns a field's text, with a time written as a date.
func Readable(field vault.Field) string {
	if field.Role != vault.UnixMillis {
		return field.Text()
	}
	millis, err := strconv.ParseInt(field.Value, 10, 64)
	if err != nil {
		return field.Value
	}
	return time.UnixMilli(millis).UTC().Format(time.RFC3339)
}

// HasUnknownCode reports whether an entry is meant to make one-time codes, in a way that Rescate does not know.
func HasUnknownCode(e vault.Entry) bool { return e.Code == nil && (e.OTP != "" || e.Type == "otp") }

// Attached returns the indexes of the files that belong to some entry.
func Attached(entries []vault.Entry) map[int]bool {
	attached := map[int]bool{}
	for _, entry := range entries {
		for _, attachment := range entry.Attachments {
			attached[attachment.File] = true
		}
	}
	return attached
}
