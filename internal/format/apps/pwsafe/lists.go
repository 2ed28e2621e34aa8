package pwsafe

import (
	"strconv"
	"strings"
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

func (l *list) characters(count uint64) string {
	size := 0
	for range count {
		_, width := utf8.DecodeRuneInString(l.rest[min(size, len(l.rest)):])
		size += max(width, 1)
	}
	return l.bytes(uint64(size))
}

// addHistory shows the whole field too if any of it is not understood, as addCustomFields does.
func addHistory(b *format.Builder, f field) {
	const flagAndCounts = 5
	l := list{rest: string(f.data[min(flagAndCounts, len(f.data)):])}
	for l.rest != "" && !l.isMalformed {
		written := format.UnixTime(l.number(8))
		password := l.characters(l.number(4))
		if !l.isMalformed {
			b.AddVersion(format.PasswordField, password, written)
		}
	}
	if l.isMalformed {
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
