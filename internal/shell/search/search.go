// Package search says how entries are listed and found, the same in the page and in the guided command.
package search

import (
	"math"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/text"
)

// Terms are the words of a search, without case or accents.
type Terms []string

// Parse splits what was typed.
func Parse(typed string) Terms { return strings.Fields(text.Fold(typed)) }

// Match reports whether every term is in folded, which [text.Fold] has made.
func (t Terms) Match(folded string) bool {
	return !slices.ContainsFunc(t, func(term string) bool { return !strings.Contains(folded, term) })
}

// Text is what a search looks in. It leaves passwords out, or short searches would match at random.
func Text(e vault.Entry) string {
	parts := append([]string{e.Name()}, e.Folder...)
	for _, field := range e.Fields {
		identifiesEntry := !field.Secret || field.Role == vault.Notes || e.Title == ""
		if identifiesEntry && !field.Minor {
			parts = append(parts, field.Text())
		}
	}
	for _, attachment := range e.Attachments {
		parts = append(parts, attachment.Name)
	}
	return strings.Join(parts, "\n")
}

// TextOfVersions is what a search looks in among an entry's earlier versions.
func TextOfVersions(e vault.Entry) string {
	var texts []string
	for _, old := range e.Versions {
		texts = append(texts, Text(old))
	}
	return strings.Join(texts, "\n")
}

// SortKey orders entries by title, with the old ones last.
func SortKey(e vault.Entry) string {
	if e.State != "" {
		return "\xff" + NameKey(e.Name())
	}
	return NameKey(e.Name())
}

// NameKey orders names and paths as people do: without case or accents, and with numbers by their value.
func NameKey(name string) string {
	const usualSize = 64
	key := make([]byte, 0, usualSize)
	for rest := text.Fold(name); rest != ""; {
		digits := leadingDigits(rest)
		switch {
		case digits > 0:
			number := strings.TrimLeft(rest[:digits], "0")
			key = append(key, '0', byte(min(len(number), math.MaxUint8))) // a longer number is a larger one
			key = append(key, number...)
		case rest[0] == '/':
			key = append(key, 0) // a folder's files stay together
		default:
			key = append(key, rest[0])
		}
		rest = rest[max(digits, 1):]
	}
	return string(key)
}

func leadingDigits(s string) (count int) {
	for count < len(s) && s[count]-'0' < 10 {
		count++
	}
	return count
}

// Subtitle is what tells an entry from others of its title: its user name, if it has one. It is never a secret.
func Subtitle(e vault.Entry) string {
	subtitle := ""
	for _, field := range e.Fields {
		switch {
		case !isName(field) || field.Text() == "" || field.Text() == e.Name():
		case field.Role == vault.Username:
			return field.Text()
		case subtitle == "":
			subtitle = field.Text()
		}
	}
	return subtitle
}

// isName reports whether a field helps to say which entry this is, as a user name or an address does.
// A field that the owner has named never does, because it may be a secret that was not marked as one.
func isName(field vault.Field) bool {
	isOwnersOwn := field.Label == "" && field.Role == ""
	return !field.Secret && !field.Minor && !isOwnersOwn && field.Role != vault.UnixMillis && field.Role != vault.Notes
}
