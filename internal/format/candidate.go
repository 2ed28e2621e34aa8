package format

import (
	"bytes"
	"slices"
	"strings"

	"rescate/internal/input"
)

// A Head is the start of a file, parsed once for every format to look at.
type Head struct {
	Bytes []byte
	// pieces is a JSON object's text, split at its quotation marks. A head may
	// be damaged or end anywhere, so it gets no stricter parser than that.
	pieces []string
}

// ParseHead parses the first [input.HeadSize] bytes of a file.
func ParseHead(start []byte) Head {
	head := Head{Bytes: start}
	members, isObject := bytes.CutPrefix(bytes.TrimSpace(start), []byte("{"))
	members = bytes.TrimSpace(members)
	if isObject && bytes.HasPrefix(members, []byte(`"`)) {
		head.pieces = strings.Split(string(members[1:]), `"`)
	}
	return head
}

// StartsWith reports whether the file begins with any of magics.
func (h Head) StartsWith(magics ...string) bool {
	return slices.ContainsFunc(magics, func(magic string) bool { return bytes.HasPrefix(h.Bytes, []byte(magic)) })
}

// FirstMember returns the name that a JSON object starts with, and nothing for any other file.
func (h Head) FirstMember() string {
	if len(h.pieces) < 2 {
		return ""
	}
	return h.pieces[0]
}

// HasString reports whether the file is a JSON object with any of texts as a name or a value.
func (h Head) HasString(texts ...string) bool {
	closed := h.pieces[:max(len(h.pieces)-1, 0)]
	return slices.ContainsFunc(closed, func(piece string) bool { return slices.Contains(texts, piece) })
}

// HasStringStarting is HasString for a string that may go on past the head's end.
func (h Head) HasStringStarting(prefix string) bool {
	return slices.ContainsFunc(h.pieces, func(piece string) bool { return strings.HasPrefix(piece, prefix) })
}

// Magic returns a Sniff for files that start with any of magics.
func Magic(magics ...string) func(Head) bool {
	return func(head Head) bool { return head.StartsWith(magics...) }
}

// A Candidate is a file that is being offered to each format in turn.
type Candidate struct {
	File *input.File
	Set  *input.Set // where its companions may be
	// IsProposal is set where the file is only of use if it is whole.
	IsProposal bool

	json *JSON
}

// Release gives the memory of the file's JSON back to the budget, unless a locked vault has been made from it.
func (c *Candidate) Release() {
	if c.json != nil && !c.json.isKept {
		c.File.Budget().Release(c.json.cost)
	}
}
