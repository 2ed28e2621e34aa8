// Package search says how entries are listed and found, the same in the page and in the guided command.
package search

import (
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

// SortKey orders entries by title, with the old ones last.
func SortKey(e vault.Entry) string {
	if e.State != "" {
		return "\xff" + text.Fold(e.Name())
	}
	return text.Fold(e.Name())
}

// Subtitle is what tells an entry from others of its title. It is never a secret.
func Subtitle(e vault.Entry) string {
	for _, field := range e.Fields {
		if isName(field) && field.Text() != e.Name() {
			return field.Text()
		}
	}
	return ""
}

// isName reports whether a field helps to say which entry this is, as a user name or an address does.
func isName(field vault.Field) bool {
	return !field.Secret && !field.Minor && field.Role != vault.UnixMillis && field.Role != vault.Notes
}
