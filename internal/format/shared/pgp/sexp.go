package pgp

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
)

// A sexp is an S-expression, in which GnuPG stores its keys: a list, or else some bytes.
type sexp struct {
	atom   []byte
	items  []sexp
	isList bool
}

const sexpSpaces = " \t\r\n"

// parseSexp reads the first expression of data, in the binary form or as text, and returns what follows it.
func parseSexp(data []byte, depth int) (s sexp, rest []byte, err error) {
	const deepest = 16
	data = bytes.TrimLeft(data, sexpSpaces)
	if len(data) == 0 || depth > deepest {
		return s, nil, errMalformed
	}
	if data[0] != '(' {
		s.atom, rest, err = parseAtom(data)
		return s, rest, err
	}
	s.isList = true
	for rest = data[1:]; ; {
		if after, isEnd := bytes.CutPrefix(bytes.TrimLeft(rest, sexpSpaces), []byte(")")); isEnd {
			return s, after, nil
		}
		var item sexp
		if item, rest, err = parseSexp(rest, depth+1); err != nil {
			return s, nil, err
		}
		s.items = append(s.items, item)
	}
}

func parseAtom(data []byte) (atom, rest []byte, err error) {
	switch {
	case data[0] == '"':
		return parseQuoted(data[1:])
	case data[0] == '#':
		digits, rest, _ := bytes.Cut(data[1:], []byte("#"))
		atom, err = hex.AppendDecode(nil, bytes.Join(bytes.Fields(digits), nil))
		return atom, rest, err
	case data[0] >= '0' && data[0] <= '9':
		digits, rest, _ := bytes.Cut(data, []byte(":"))
		size, err := strconv.Atoi(string(digits))
		if err != nil || size > len(rest) {
			return nil, nil, errMalformed
		}
		return rest[:size], rest[size:], nil
	}
	end := bytes.IndexAny(data, sexpSpaces+`()#"`)
	if end <= 0 {
		return nil, nil, errMalformed
	}
	return data[:end], data[end:], nil
}

func parseQuoted(data []byte) (atom, rest []byte, err error) {
	for len(data) > 1 && data[0] != '"' {
		letter, size := data[0], 1
		if letter == '\\' {
			letter, size = unescape(data)
		}
		atom = append(atom, letter)
		data = data[size:]
	}
	rest, isClosed := bytes.CutPrefix(data, []byte(`"`))
	if !isClosed {
		return nil, nil, errMalformed
	}
	return atom, rest, nil
}

// unescape reads a backslash and what follows it, which is at least one byte.
func unescape(data []byte) (letter byte, size int) {
	if at := strings.IndexByte("btvnfr", data[1]); at >= 0 {
		return "\b\t\v\n\f\r"[at], 2
	}
	if data[1] == 'x' && len(data) >= 4 {
		if value, err := hex.DecodeString(string(data[2:4])); err == nil {
			return value[0], 4
		}
	}
	return data[1], 2
}

// at returns an item of a list, or an empty expression.
func (s sexp) at(index int) sexp {
	if index >= len(s.items) {
		return sexp{}
	}
	return s.items[index]
}

func (s sexp) text() string { return string(s.atom) }

// name is the first item of a list.
func (s sexp) name() string { return s.at(0).text() }

// member returns the list inside this one that has a name, or an empty expression.
func (s sexp) member(name string) sexp {
	for _, item := range s.items {
		if item.name() == name {
			return item
		}
	}
	return sexp{}
}

func (s sexp) value(name string) []byte { return s.member(name).at(1).atom }

// appendTo writes the binary form.
func (s sexp) appendTo(data []byte) []byte {
	if !s.isList {
		return fmt.Appendf(data, "%d:%s", len(s.atom), s.atom)
	}
	data = append(data, '(')
	for _, item := range s.items {
		data = item.appendTo(data)
	}
	return append(data, ')')
}
