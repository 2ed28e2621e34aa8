package bitwarden

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

// The server refuses a whole import for one longer value. Its limits are 1,000, 5,000 and
// 10,000 characters of encrypted text, which leaves these many bytes of UTF-8.
const (
	shortValue  = 687
	mediumValue = 3695
	longValue   = 7439

	mostOldPasswords = 5 // the importer drops the rest
)

// longerThanShort has the members of typed objects that may be.
var longerThanShort = map[string]int{"password": mediumValue, "privateKey": mediumValue, "publicKey": mediumValue}

// A fitter moves what is too long for its place in an item into custom fields, in as many parts as it takes.
type fitter struct {
	moved   []jsontree.Value
	changed bool
}

func fitItem(item jsontree.Value, losses *format.Losses) jsontree.Value {
	if item.Kind != jsontree.Object {
		return item
	}
	f := &fitter{}
	var fields []jsontree.Value
	for _, field := range item.Get("fields").Items {
		fields = append(fields, f.field(field)...)
	}
	fitted := f.name(f.sshKey(item))
	fitted = f.oldPasswords(f.notes(fitted))
	for _, name := range []string{"login", "card", "identity"} {
		if object := fitted.Get(name); object.Kind == jsontree.Object {
			fitted = fitted.With(f.typed(object))
		}
	}
	if !f.changed {
		return item
	}
	losses.Add(fault.Note("bitwarden-moved", text.Clip(item.Get("name").Text(), 80)))
	return fitted.With(jsontree.NewArray("fields", append(fields, f.moved...)...))
}

func fitFolder(folder jsontree.Value, losses *format.Losses) jsontree.Value {
	name := folder.Get("name").Text()
	if len(name) <= shortValue {
		return folder
	}
	losses.Add(fault.Note("bitwarden-folder-cut", name, shortValue))
	return folder.With(jsontree.NewString("name", text.Clip(name, shortValue)))
}

// parts returns a value as one custom field, or as several that are numbered.
func (f *fitter) parts(name, value string, hidden bool) (fields []jsontree.Value) {
	const roomForNumber = 32
	f.changed = true
	var pieces []string
	for rest := value; rest != "" || pieces == nil; {
		piece := text.Clip(rest, mediumValue)
		pieces = append(pieces, piece)
		rest = rest[len(piece):]
	}
	for i, piece := range pieces {
		label := text.Clip(name, shortValue-roomForNumber)
		if len(pieces) > 1 {
			label += fmt.Sprintf(" (part %d of %d)", i+1, len(pieces))
		}
		fields = append(fields, customField(label, piece, hidden))
	}
	if len(name) > shortValue-roomForNumber {
		fields = append(fields, f.parts("Whole name of the field above", name, false)...)
	}
	return fields
}

func (f *fitter) move(name, value string, hidden bool) {
	f.moved = append(f.moved, f.parts(name, value, hidden)...)
}

func (f *fitter) field(field jsontree.Value) []jsontree.Value {
	name := field.Get("name").Text()
	value := field.Get("value").Text()
	if len(name) <= shortValue && len(value) <= mediumValue {
		return []jsontree.Value{field}
	}
	return f.parts(name, value, field.Get("type").Text() != "0")
}

func (f *fitter) name(item jsontree.Value) jsontree.Value {
	name := item.Get("name").Text()
	if len(name) <= shortValue {
		return item
	}
	f.move("Whole name", name, false)
	return item.With(jsontree.NewString("name", text.Clip(name, shortValue)))
}

// notes moves the end of a long note to custom fields.
// The start that stays must not end in white space, because the importer trims that.
func (f *fitter) notes(item jsontree.Value) jsontree.Value {
	notes := item.Get("notes").Text()
	if len(notes) <= longValue {
		return item
	}
	start := strings.TrimRightFunc(text.Clip(notes, longValue), unicode.IsSpace)
	f.move("Notes, continued", notes[len(start):], false)
	return item.With(jsontree.NewString("notes", start))
}

// typed empties the place of a value that is too long: half a password would only mislead.
func (f *fitter) typed(object jsontree.Value) jsontree.Value {
	for _, member := range object.Items {
		if len(member.Bytes()) > cmp.Or(longerThanShort[member.Key], shortValue) {
			f.move(text.Label(member.Key), member.Text(), !shown[member.Key])
			object = object.With(jsontree.Value{Key: member.Key})
		}
	}
	var uris []jsontree.Value
	for _, uri := range object.Get("uris").Items {
		if address := uri.Get("uri").Text(); len(address) > longValue {
			f.move("URL", address, false)
		} else {
			uris = append(uris, uri)
		}
	}
	if len(uris) == len(object.Get("uris").Items) {
		return object
	}
	return object.With(jsontree.NewArray("uris", uris...))
}

// sshKey turns an item whose key is too long into a note, because the importer refuses a key with a part missing.
func (f *fitter) sshKey(item jsontree.Value) jsontree.Value {
	key := item.Get("sshKey")
	isTooLong := func(member jsontree.Value) bool {
		return len(member.Bytes()) > cmp.Or(longerThanShort[member.Key], shortValue)
	}
	if !slices.ContainsFunc(key.Items, isTooLong) {
		return item
	}
	for _, member := range key.Items {
		f.move(text.Label(member.Key), member.Text(), !shown[member.Key])
	}
	item = item.With(jsontree.NewNumber("type", typeNote))
	item = item.With(jsontree.Value{Key: "sshKey"})
	return item.With(secureNote())
}

func (f *fitter) oldPasswords(item jsontree.Value) jsontree.Value {
	history := item.Get("passwordHistory").Items
	var kept []jsontree.Value
	for _, old := range history {
		password := old.Get("password").Text()
		if len(kept) == mostOldPasswords || len(password) > mediumValue {
			f.move("Password, until "+old.Get("lastUsedDate").Text(), password, true)
		} else {
			kept = append(kept, old)
		}
	}
	if len(kept) == len(history) {
		return item
	}
	return item.With(jsontree.NewArray("passwordHistory", kept...))
}
