// Package merge compares several saves of one vault, and makes one vault of them in which nothing is lost.
// The result does not depend on the order of the saves. docs/merging.md has the rules.
package merge

import (
	"cmp"
	"context"
	"slices"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/keepass"
)

// A Save is one opened copy of a vault.
type Save struct {
	Name   string
	Format string
	*vault.Contents
}

// A Set is several saves, with their entries and their files matched.
type Set struct {
	saves   []*save // the newest first
	entries []match[item]
	files   []match[fileItem]
}

// A match is one thing as each of several saves has it.
type match[T any] []T

type save struct {
	Save
	index     int
	lastEdit  time.Time
	digest    string // of its entries, to order saves that have no dates
	items     []item
	hashes    map[int]fileHash     // of its files, as far as they have been read
	deletions map[string]time.Time // by an entry's ID; read on first use
}

// Match reads the attachments, and any files that only their content can tell apart.
func Match(ctx context.Context, saves []Save) (*Set, error) {
	s := &Set{}
	for _, given := range saves {
		s.saves = append(s.saves, newSave(ctx, given))
	}
	slices.SortFunc(s.saves, func(a, b *save) int {
		return cmp.Or(b.lastEdit.Compare(a.lastEdit), cmp.Compare(a.digest, b.digest), cmp.Compare(a.Name, b.Name))
	})
	for i, each := range s.saves {
		each.index = i
	}
	s.matchEntries()
	s.matchFiles(ctx)
	return s, ctx.Err()
}

// Names returns the saves' names, the one with the latest edit first.
func (s *Set) Names() (names []string) {
	for _, each := range s.saves {
		names = append(names, each.Name)
	}
	return names
}

// Merge returns one vault. It leaves the saves' own warnings and damage to the caller.
func (s *Set) Merge(ctx context.Context) (*vault.Contents, error) {
	merge := s.mergeContents
	if len(s.documents()) == len(s.saves) && s.haveUUIDs() {
		merge = s.mergeKeePass
	}
	merged, undecided, err := merge(ctx)
	if err != nil {
		return nil, err
	}
	merged.Warnings = append(merged.Warnings, s.warnings(merged, undecided)...)
	return merged, ctx.Err()
}

// deletionOf returns when the save deleted an entry for good, or zero. Only KeePass keeps a record of that.
func (s *save) deletionOf(id string) time.Time {
	if document, isKeePass := s.Original.(*keepass.Document); isKeePass && s.deletions == nil {
		s.deletions = document.Deletions()
	}
	return s.deletions[id]
}

// documents returns the XML of the saves that are whole KeePass databases.
func (s *Set) documents() (documents []*keepass.Document) {
	for _, each := range s.saves {
		if document, isKeePass := each.Original.(*keepass.Document); isKeePass {
			documents = append(documents, document)
		}
	}
	return documents
}

// haveUUIDs is false of XML that another program has written for KeePass to import.
func (s *Set) haveUUIDs() bool {
	lacksOne := func(it item) bool { return !hasID(it) && it.Type == "login" }
	return !slices.ContainsFunc(s.saves, func(each *save) bool { return slices.ContainsFunc(each.items, lacksOne) })
}

func (s *Set) mergeKeePass(context.Context) (*vault.Contents, []string, error) {
	merged, err := keepass.Merge(s.documents())
	if err != nil {
		return nil, nil, err
	}
	withContent := map[string][]int{} // for a group's notes, which have no ID
	for _, each := range s.saves {
		for _, it := range each.items {
			if it.ID == "" && !slices.Contains(withContent[it.line.Content], each.index) {
				withContent[it.line.Content] = append(withContent[it.line.Content], each.index)
			}
		}
	}
	for i, e := range merged.Entries {
		switch {
		case e.ID == "":
			merged.Entries[i].Saves = s.namesOf(withContent[contentOf(e, nil)])
		case !e.IsVersion:
			merged.Entries[i].Saves = s.namesOf(merged.SavesOf[e.ID])
		}
	}
	format.ParseCodes(merged.Entries)
	merged.Warnings = nil // each save has given those about its references
	return merged.Contents, merged.Undecided, nil
}

func (s *Set) namesOf(saves []int) (names []string) {
	for _, i := range saves {
		names = append(names, s.saves[i].Name)
	}
	slices.Sort(names)
	return names
}
