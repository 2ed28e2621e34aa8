package format

import (
	"path"
	"slices"
	"strings"

	"rescate/internal/input"
)

// Headerless describes an app's files that have no header, and so look like random bytes.
// Its methods work on nil, which stands for a format that has no such files.
type Headerless struct {
	// Guess is offered the files that no format has claimed. It returns nil if the file cannot be a vault.
	Guess func(file *input.File) *Vault
	// Names are patterns, as in [path.Match], for the names that the app gives these files.
	Names []string
	// Extensions are those that the app gives these files, the usual one first.
	Extensions []string
}

// IsUsualName reports whether the app would give a file that name.
func (h *Headerless) IsUsualName(name string) bool {
	if h == nil {
		return false
	}
	return slices.ContainsFunc(h.Names, func(pattern string) bool {
		matches, _ := path.Match(pattern, strings.ToLower(path.Base(name)))
		return matches
	})
}

// HasUsualExtension is IsUsualName for a file that its owner may have renamed.
func (h *Headerless) HasUsualExtension(name string) bool {
	return h != nil && slices.Contains(h.Extensions, strings.ToLower(path.Ext(name)))
}
