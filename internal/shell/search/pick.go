package search

import (
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/text"
)

// ParsePath is Parse for a search that may name folders, as in "Work/Mail".
func ParsePath(typed string) Terms { return Parse(strings.ReplaceAll(typed, "/", " ")) }

// A fit is how well a search fits an entry. A better fit has a higher value.
type fit int

const (
	noFit      fit = iota
	byWords        // the entry has all of the search's words
	byTitle        // the search is its title or its whole path, apart from case, accents and spaces
	bySpelling     // the same, letter for letter
)

// A Pick is the entries that a search for one entry can mean.
type Pick struct {
	InUse []int // indexes of the entries in use that fit best
	Old   int   // how many deleted or old entries fit as well
	// IsByTitle is set if the search is the whole title of those entries, and not just some of their words.
	IsByTitle bool
}

// PickEntries keeps only the entries that fit best. So the title of a deleted entry
// never gives another entry that merely has the same words.
func PickEntries(entries []vault.Entry, typed string) (pick Pick) {
	wanted := query{typed: typed, asPath: pathTerms(typed), words: ParsePath(typed)}
	best := byWords
	for i, e := range entries {
		if e.IsVersion {
			continue
		}
		found := wanted.fitOf(e)
		if found > best {
			best = found
			pick = Pick{IsByTitle: true}
		}
		switch {
		case found < best:
		case e.State != "":
			pick.Old++
		default:
			pick.InUse = append(pick.InUse, i)
		}
	}
	return pick
}

// A query is a search for one entry, in each form that is compared.
type query struct {
	typed         string
	asPath, words Terms
}

func (q query) fitOf(e vault.Entry) fit {
	path := strings.Join(append(slices.Clip(e.Folder), e.Name()), "/")
	names := []string{e.Name(), path, "/" + path}
	isAlike := func(name string) bool { return slices.Equal(pathTerms(name), q.asPath) }
	switch {
	case slices.Contains(names, q.typed):
		return bySpelling
	case slices.ContainsFunc(names, isAlike):
		return byTitle
	case q.words.Match(text.Fold(identity(e))):
		return byWords
	}
	return noFit
}

// pathTerms ignores any spaces around slashes, because lists show a folder and a title as "Work / Mail".
func pathTerms(path string) Terms { return Parse(strings.ReplaceAll(path, "/", " / ")) }

// identity is the text that says which entry this is. A note or a date may mention anything, so they are left out.
func identity(e vault.Entry) string {
	parts := append([]string{e.Name()}, e.Folder...)
	for _, field := range e.Fields {
		if isName(field) {
			parts = append(parts, field.Text())
		}
	}
	return strings.Join(parts, "\n")
}
