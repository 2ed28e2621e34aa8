package locked

import (
	"bytes"
	"encoding/hex"
	"strings"
)

const (
	pdfSpaces     = "\x00\t\n\f\r "
	pdfDelimiters = pdfSpaces + "()<>[]/"
)

// pdfDictionary reads the members that follow "<<". It leaves out dictionaries inside this one.
func pdfDictionary(data []byte) map[string][]byte {
	members := map[string][]byte{}
	key := ""
	for depth := 1; depth > 0 && len(data) > 0; {
		data = bytes.TrimLeft(data, pdfSpaces)
		isName := hasMagic(data, 0, "/")
		var value []byte
		switch {
		case hasMagic(data, 0, "<<"):
			depth++
			data = data[2:]
		case hasMagic(data, 0, ">>"):
			depth--
			data = data[2:]
		default:
			value, data = pdfValue(data)
		}
		switch {
		case depth != 1:
			key = ""
		case key != "":
			members[key] = value
			key = ""
		case isName:
			key = string(value)
		}
	}
	return members
}

// pdfValue returns a string decoded, or any other token as it stands, and what follows it.
func pdfValue(data []byte) (value, rest []byte) {
	data = bytes.TrimLeft(data, pdfSpaces)
	switch {
	case len(data) == 0:
		return nil, nil
	case data[0] == '(':
		return pdfLiteralString(data[1:])
	case data[0] == '<':
		digits, rest, _ := bytes.Cut(data[1:], []byte(">"))
		value, _ = hex.AppendDecode(nil, bytes.Join(bytes.Fields(digits), nil)) // a bad one passes no test
		return value, rest
	}
	end := 1
	for end < len(data) && !strings.ContainsRune(pdfDelimiters, rune(data[end])) {
		end++
	}
	return data[:end], data[end:]
}

func pdfLiteralString(data []byte) (value, rest []byte) {
	depth := 1
	for len(data) > 0 {
		letter := data[0]
		data = data[1:]
		switch letter {
		case '\\':
			value, data = appendEscaped(value, data)
			continue
		case '(':
			depth++
		case ')':
			depth--
		}
		if depth == 0 {
			break
		}
		value = append(value, letter)
	}
	return value, data
}

// appendEscaped decodes what follows a backslash.
func appendEscaped(value, data []byte) (longer, rest []byte) {
	digits := 0
	var octal byte
	for digits < min(3, len(data)) && data[digits] >= '0' && data[digits] <= '7' {
		octal = octal<<3 | (data[digits] - '0')
		digits++
	}
	switch {
	case digits > 0:
		return append(value, octal), data[digits:]
	case len(data) == 0:
		return value, nil
	case hasMagic(data, 0, "\r\n"):
		return value, data[2:]
	case data[0] == '\r', data[0] == '\n':
		return value, data[1:]
	}
	if at := strings.IndexByte("nrtbf", data[0]); at >= 0 {
		return append(value, "\n\r\t\b\f"[at]), data[1:]
	}
	return append(value, data[0]), data[1:]
}
