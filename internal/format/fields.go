package format

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

// Field returns a field under one of the app's own names.
func Field(name, value string) vault.Field {
	return vault.Field{Name: name, Label: text.Label(name), Value: value}
}

// Flatten appends a field for every scalar in value that is not empty, so that
// nothing in an unknown structure is dropped. Each is a copy of like, whose
// name grows by the members that lead to it.
func Flatten(fields []vault.Field, like vault.Field, value jsontree.Value) []vault.Field {
	const longestName = 256 // names repeat for each scalar below them
	if len(value.Raw) > 0 {
		like.Value = value.Text()
		return append(fields, like)
	}
	for _, item := range value.Items {
		inner := like
		if value.Kind == jsontree.Object && len(like.Name) < longestName {
			inner.Name = strings.TrimPrefix(like.Name+"."+item.Key, ".")
			inner.Label = text.Label(inner.Name)
		}
		fields = Flatten(fields, inner, item)
	}
	return fields
}

// AppendUnknownField appends a member that the reader does not know, masked.
func AppendUnknownField(fields []vault.Field, member jsontree.Value) []vault.Field {
	return Flatten(fields, vault.Field{Name: member.Key, Label: text.Label(member.Key), Secret: true}, member)
}

// AppendOthers appends, masked, each member of an object but the known ones.
func AppendOthers(fields []vault.Field, object jsontree.Value, known ...string) []vault.Field {
	for _, member := range object.Items {
		if !slices.Contains(known, member.Key) {
			fields = AppendUnknownField(fields, member)
		}
	}
	return fields
}

// AppendUnknownMembers appends an entry for each member of a document but the known ones.
func AppendUnknownMembers(entries []vault.Entry, document jsontree.Value, known ...string) []vault.Entry {
	for _, member := range document.Items {
		if !slices.Contains(known, member.Key) {
			entries = AppendUnknownEntry(entries, member)
		}
	}
	return entries
}

// AppendUnknownEntry appends an entry that holds all of an unknown member, if it holds anything.
func AppendUnknownEntry(entries []vault.Entry, member jsontree.Value) []vault.Entry {
	like := vault.Field{Secret: true}
	if member.Kind != jsontree.Object {
		like.Name = member.Key
		like.Label = text.Label(member.Key)
	}
	fields := Flatten(nil, like, member)
	if len(fields) == 0 {
		return entries
	}
	return append(entries, vault.Entry{Type: "other", Title: member.Key, Fields: fields})
}

// ParseTime reads a time as RFC 3339 has it, with or without its zone, or a date alone. Anything else gives zero.
func ParseTime(stored string) time.Time {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", time.DateOnly} {
		if parsed, err := time.Parse(layout, stored); err == nil {
			return parsed.UTC()
		}
	}
	return time.Time{}
}

// ParseUUID returns the sixteen bytes of a UUID in hex, with or without its hyphens, or nil.
func ParseUUID(id string) []byte {
	decoded, err := hex.DecodeString(strings.ReplaceAll(id, "-", ""))
	if err != nil || len(decoded) != 16 {
		return nil
	}
	return decoded
}

// UUIDText writes sixteen bytes as a UUID.
func UUIDText(id []byte) string {
	return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
}

// RandomUUID returns a new UUID of version 4.
func RandomUUID() []byte {
	id := crypt.Random(16)
	id[6] = id[6]&0x0f | 0x40
	id[8] = id[8]&0x3f | 0x80
	return id
}
