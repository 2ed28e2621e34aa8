package text

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// SteersDisplay reports whether a terminal or a file manager would obey r, and not show it.
func SteersDisplay(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp)
}

// Escape spells out whatever a terminal would obey or hide: control characters,
// direction overrides and bytes that are not UTF-8.
func Escape(s string) string {
	var out strings.Builder
	for len(s) > 0 {
		r, size := utf8.DecodeRuneInString(s)
		switch {
		case r == '\n':
			out.WriteString(`\n`)
		case r == '\t':
			out.WriteString(`\t`)
		case r == utf8.RuneError && size == 1, r < ' ', r == 0x7f:
			fmt.Fprintf(&out, `\x%02x`, s[0])
		case SteersDisplay(r):
			fmt.Fprintf(&out, `\u%04x`, r)
		default:
			out.WriteString(s[:size])
		}
		s = s[size:]
	}
	return out.String()
}

// Fold returns s without case and accents, for searching.
func Fold(s string) string {
	if isASCII(s) {
		return strings.ToLower(s)
	}
	return strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(unicode.ToUpper(r))
	}, norm.NFKD.String(s))
}

func isASCII(s string) bool {
	for i := range len(s) {
		if s[i] >= utf8.RuneSelf {
			return false
		}
	}
	return true
}

// Label turns an identifier such as bankEntity or api_key into plain words.
func Label(name string) string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range name {
		if r == '_' || r == '.' {
			r = ' '
		} else if unicode.IsUpper(r) && unicode.IsLower(previous) {
			spaced.WriteByte(' ')
		}
		spaced.WriteRune(r)
		previous = r
	}
	words := strings.Fields(spaced.String())
	for i, word := range words {
		lower := strings.ToLower(word)
		if upper := strings.ToUpper(word); acronyms[lower] || word == upper {
			words[i] = upper
		} else if i > 0 {
			words[i] = lower
		} else {
			first, size := utf8.DecodeRuneInString(lower)
			words[i] = string(unicode.ToUpper(first)) + lower[size:]
		}
	}
	return strings.Join(words, " ")
}

var acronyms = map[string]bool{
	"api": true, "cvv": true, "iban": true, "id": true, "ip": true, "otp": true, "pin": true,
	"ssh": true, "ssid": true, "ssn": true, "totp": true, "uri": true, "url": true, "uuid": true,
}

// Clip returns the start of s, up to longest bytes, and does not cut a character in two.
func Clip(s string, longest int) string {
	if len(s) <= longest {
		return s
	}
	end := longest
	for end > max(longest-utf8.UTFMax+1, 0) && !utf8.RuneStart(s[end]) {
		end--
	}
	return s[:end]
}
