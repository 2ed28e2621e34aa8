package text

import (
	"fmt"
	"unicode"
	"unicode/utf16"
	"unicode/utf8"
)

// Exact is a string that survives JSON. encoding/json would replace the lone
// surrogates that Locksum and Selvum can hold; Exact writes them as escapes.
// It also escapes all that a terminal would obey.
type Exact string

// MarshalJSON writes U+FFFD for any other byte that is not UTF-8: see [FitsJSON].
func (e Exact) MarshalJSON() ([]byte, error) {
	out := append(make([]byte, 0, len(e)+2), '"')
	for s := string(e); len(s) > 0; {
		r, size := decodeWithSurrogates(s)
		switch {
		case r == '"' || r == '\\':
			out = append(out, '\\', byte(r))
		case r == '\n':
			out = append(out, `\n`...)
		case needsEscape(r):
			out = fmt.Appendf(out, `\u%04x`, r)
		default:
			out = utf8.AppendRune(out, r)
		}
		s = s[size:]
	}
	return append(out, '"'), nil
}

func needsEscape(r rune) bool {
	movesText := r >= 0x2028 && r <= 0x202e || r >= 0x2066 && r <= 0x2069 // separators and direction marks
	return unicode.IsControl(r) || movesText || utf16.IsSurrogate(r)
}

// FitsJSON reports whether [Exact] carries every byte of s.
func FitsJSON(s string) bool {
	for len(s) > 0 {
		r, size := decodeWithSurrogates(s)
		if r == utf8.RuneError && size == 1 {
			return false
		}
		s = s[size:]
	}
	return true
}

func decodeWithSurrogates(s string) (rune, int) {
	if len(s) >= 3 && s[0] == 0xed && s[1]&0xe0 == 0xa0 && s[2]&0xc0 == 0x80 {
		return 0xd000 | rune(s[1]&0x3f)<<6 | rune(s[2]&0x3f), 3
	}
	return utf8.DecodeRuneInString(s)
}
