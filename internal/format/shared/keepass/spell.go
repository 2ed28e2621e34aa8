package keepass

import (
	"fmt"
	"strings"
	"unicode/utf8"

	"rescate/internal/text"
)

// Respelled lists what a database could not hold as it was, and so has with some bytes spelled out.
type Respelled struct {
	Values []Place  // whose exact bytes are attached to their entries
	Names  []string // of fields, files, groups and tags; for any other text, the name of its element
}

// A Place is one field of an entry.
type Place struct{ Title, Field string }

// AsStored returns a value with each byte that is not UTF-8 spelled out, as in \xf1.
// KeePassium refuses a whole database for one such byte, even in a protected value.
func AsStored(value string) string {
	if utf8.ValidString(value) {
		return value
	}
	var out strings.Builder
	for value != "" {
		r, size := utf8.DecodeRuneInString(value)
		if r == utf8.RuneError && size == 1 {
			fmt.Fprintf(&out, `\x%02x`, value[0])
		} else {
			out.WriteString(value[:size])
		}
		value = value[size:]
	}
	return out.String()
}

// fitsXML reports whether XML can hold s.
func fitsXML(s string) bool {
	isForbidden := func(r rune) bool {
		isLayout := r == '\n' || r == '\r' || r == '\t'
		return r < ' ' && !isLayout || r == 0xfffe || r == 0xffff
	}
	return utf8.ValidString(s) && !strings.ContainsFunc(s, isForbidden)
}

// forXML spells out what XML cannot hold. It is for names: a value is protected instead, which is base64.
func forXML(s string) string {
	if fitsXML(s) {
		return s
	}
	return strings.NewReplacer("\ufffe", `\ufffe`, "\uffff", `\uffff`).Replace(text.Escape(s))
}

// spellValues spells out the values of an entry that are not UTF-8, and attaches their exact bytes.
func (x *xmlWriter) spellValues(e editor) {
	var title string
	for pair := range e.entry.All("String") {
		if pair.Value("Key") == "Title" {
			title = AsStored(pair.Value("Value"))
		}
	}
	for pair := range e.entry.All("String") {
		value := pair.Child("Value")
		if value == nil || utf8.ValidString(value.Text) {
			continue
		}
		place := Place{Title: title, Field: pair.Value("Key")}
		e.addFile(place.Field+".bin", x.pool([]byte(value.Text)))
		value.Text = AsStored(value.Text)
		x.respelled.Values = append(x.respelled.Values, place)
	}
}

// noteSpelled remembers, once, that an element's text has been spelled out. Only a name is known to be no secret.
func (x *xmlWriter) noteSpelled(element, spelled string) {
	name := element
	if element == "Key" || element == "Name" || element == "Tags" {
		name = spelled
	}
	if x.isNoted == nil {
		x.isNoted = map[string]bool{}
	}
	if !x.isNoted[name] {
		x.isNoted[name] = true
		x.respelled.Names = append(x.respelled.Names, name)
	}
}
