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
		isName := !field.Secret && !field.Minor && field.Role != vault.UnixMillis && field.Role != vault.Notes
		if isName && field.Text() != e.Name() {
			return field.Text()
		}
	}
	return ""
}

// InUse returns the indexes of the entries in use that a search means, and counts the old ones that match.
// If the search is the whole title of some, or their folders and title with slashes, it means only those.
func InUse(entries []vault.Entry, typed string) (matches []int, old int) {
	terms := Parse(typed)
	var byTitle []int
	for i, e := range entries {
		isNamed := slices.Equal(Parse(e.Name()), terms) || slices.Equal(pathTerms(fullTitle(e)), pathTerms(typed))
		switch {
		case !isNamed && !terms.Match(text.Fold(Text(e))):
		case e.State != "" || e.IsVersion:
			old++
		case isNamed:
			byTitle = append(byTitle, i)
		default:
			matches = append(matches, i)
		}
	}
	if byTitle != nil {
		return byTitle, old
	}
	return matches, old
}

func fullTitle(e vault.Entry) string {
	return strings.Join(append(slices.Clip(e.Folder), e.Name()), "/")
}

// pathTerms ignores any spaces around slashes, because lists show a folder and a title as "Work / Mail".
func pathTerms(path string) Terms { return Parse(strings.ReplaceAll(path, "/", " / ")) }
