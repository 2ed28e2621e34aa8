// Package jsontree reads the JSON inside vaults. Unlike encoding/json it keeps
// members in order, duplicates, numbers as written and lone surrogates, copies
// nothing, and can pick whole objects out of damaged text.
package jsontree

import (
	"bytes"
	"encoding/base64"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"
)

// Kind is the type of a JSON value.
type Kind uint8

// The kinds of value. A member that is absent reads as Null.
const (
	Null Kind = iota
	Bool
	Number
	String
	Array
	Object
)

// A Value is a JSON value that still points into the parsed text.
type Value struct {
	Kind  Kind
	Key   string  // the member's name, within an object
	Raw   []byte  // a scalar as written; a string without its quotes
	Items []Value // the elements or members
}

// Get returns an object's first member of that name.
func (v Value) Get(key string) Value {
	for _, member := range v.Items {
		if member.Key == key {
			return member
		}
	}
	return Value{}
}

// Text returns a string's content, or another scalar as written.
func (v Value) Text() string { return string(v.Bytes()) }

// Bytes is Text without a copy, where the string has no escapes.
func (v Value) Bytes() []byte {
	if bytes.IndexByte(v.Raw, '\\') < 0 {
		return v.Raw
	}
	return unescape(v.Raw)
}

// OffsetIn returns where one byte of a string's content lies in the parsed text, or
// the string's end for an index past it. Of the escapes, it knows those of one letter.
func (v Value) OffsetIn(text []byte, index int) int64 {
	at := 0
	for ; at < len(v.Raw); at++ {
		if v.Raw[at] == '\\' {
			at++
		}
		if index == 0 {
			break
		}
		index--
	}
	return int64(cap(text) - cap(v.Raw) + at) // both end where the text's memory does
}

// True reports whether v is the literal true.
func (v Value) True() bool { return v.Kind == Bool && v.Raw[0] == 't' }

// Uint returns a whole number: 0 for anything else, and the largest on overflow.
func (v Value) Uint() uint64 {
	n, _ := strconv.ParseUint(string(v.Raw), 10, 64)
	return n
}

// Base64 returns the bytes that a string encodes, or nil.
func (v Value) Base64() []byte {
	decoded, err := base64.StdEncoding.AppendDecode(nil, v.Bytes())
	if err != nil {
		return nil
	}
	return decoded
}

// unescape trusts the parser to have checked every escape.
func unescape(raw []byte) []byte {
	text := make([]byte, 0, len(raw))
	for {
		plain, escape, found := bytes.Cut(raw, []byte{'\\'})
		text = append(text, plain...)
		if !found {
			return text
		}
		if escape[0] != 'u' {
			text = append(text, escaped[escape[0]])
			raw = escape[1:]
			continue
		}
		r := codeUnit(escape[1:])
		raw = escape[5:]
		if bytes.HasPrefix(raw, []byte(`\u`)) {
			if pair := utf16.DecodeRune(r, codeUnit(raw[2:])); pair != utf8.RuneError {
				r, raw = pair, raw[6:]
			}
		}
		if utf16.IsSurrogate(r) { // half a pair: keep it, in its three-byte form
			text = append(text, 0xe0|byte(r>>12), 0x80|byte(r>>6)&0x3f, 0x80|byte(r)&0x3f)
		} else {
			text = utf8.AppendRune(text, r)
		}
	}
}

var escaped = [256]byte{'"': '"', '\\': '\\', '/': '/', 'b': '\b', 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t'}

// codeUnit reads four hex digits, or returns -1.
func codeUnit(digits []byte) rune {
	if len(digits) >= 4 {
		if n, err := strconv.ParseUint(string(digits[:4]), 16, 16); err == nil {
			return rune(n)
		}
	}
	return -1
}
