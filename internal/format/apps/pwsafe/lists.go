package pwsafe

import (
	"strconv"
	"strings"
	"time"
	"unicode/utf16"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/format"
)

// A list is text in which each value has its length before it, in hex.
type list struct {
	rest        string
	isMalformed bool
}

func (l *list) bytes(count uint64) string {
	if count > uint64(len(l.rest)) {
		l.isMalformed = true
		count = uint64(len(l.rest))
	}
	taken := l.rest[:count]
	l.rest = l.rest[count:]
	return taken
}

func (l *list) number(digits uint64) uint64 {
	number, err := strconv.ParseUint(l.bytes(digits), 16, 64)
	l.isMalformed = l.isMalformed || err != nil
	return number
}

// A measure says how much a character adds to a length.
type measure func(r rune) int

func inCharacters(rune) int { return 1 }

func (l *list) text(length uint64, lengthOf measure) string {
	size := 0
	left := int(length)
	for left > 0 && size < len(l.rest) {
		r, width := utf8.DecodeRuneInString(l.rest[size:])
		size += width
		left -= lengthOf(r)
	}
	l.isMalformed = l.isMalformed || left != 0
	return l.bytes(uint64(size))
}

type oldPassword struct {
	text    string
	written time.Time
}

func readHistory(stored []byte, lengthOf measure) (passwords []oldPassword, isWhole bool) {
	const flagAndCounts = 5
	l := list{rest: string(stored[min(flagAndCounts, len(stored)):])}
	for l.rest != "" {
		written := format.UnixTime(l.number(8))
		password := l.text(l.number(4), lengthOf)
		if l.isMalformed {
			return passwords, false
		}
		passwords = append(passwords, oldPassword{password, written})
	}
	return passwords, true
}

// addHistory shows the whole field too if any of it is not understood, as addCustomFields does.
// A length counts characters, but UTF-16 units on Windows. Nothing says which, so it takes the one that fits.
func addHistory(b *format.Builder, f field) {
	passwords, isWhole := readHistory(f.data, inCharacters)
	if fromWindows, fits := readHistory(f.data, utf16.RuneLen); fits && len(fromWindows) >= len(passwords) {
		passwords, isWhole = fromWindows, true
	}
	for _, old := range passwords {
		b.AddVersion(format.PasswordField, old.text, old.written)
	}
	if !isWhole {
		addPlain(b, f)
	}
}

func addCustomFields(b *format.Builder, f field) {
	const separator, name, value, hidden = 0, 1, 2, 3
	l := list{rest: string(f.data)}
	var custom vault.Field
	finish := func() {
		if custom != (vault.Field{}) {
			b.Fields = append(b.Fields, custom)
		}
		custom = vault.Field{}
	}
	for l.rest != "" && !l.isMalformed {
		id := l.number(2)
		content := l.bytes(l.number(4))
		switch id {
		case separator:
			finish()
		case name:
			custom.Name = content
		case value:
			custom.Value = content
		case hidden:
			custom.Secret = strings.Trim(content, "0\x00") != ""
		default:
			l.isMalformed = true
		}
	}
	custom.Secret = custom.Secret || l.isMalformed
	finish()
	if l.isMalformed {
		addPlain(b, f)
	}
}
