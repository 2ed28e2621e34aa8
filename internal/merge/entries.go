package merge

import (
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format/shared/edits"
	"rescate/internal/outcome/fault"
)

// A builder merges what the saves show, whatever their format.
type builder struct {
	*Set
	merged    vault.Contents
	attached  map[attachedFile]int // the merged files, so that each is there once
	undecided []string
	renamed   []string // files that lost their path to another save's
}

func (s *Set) mergeContents(ctx context.Context) (*vault.Contents, []string, error) {
	b := &builder{Set: s, attached: map[attachedFile]int{}}
	for _, m := range s.entries {
		b.addEntry(m)
	}
	for _, m := range s.files {
		b.addFile(ctx, m)
	}
	b.addFolders()
	if len(b.renamed) > 0 {
		b.merged.Warnings = append(b.merged.Warnings, fault.Note("merge-kept-files", len(b.renamed), b.renamed[0]))
	}
	return &b.merged, b.undecided, nil
}

func (b *builder) addEntry(m match[item]) {
	lines := linesOf(m)
	joined := edits.Join(lines)
	for n, winner := range joined.Latest {
		e := b.copyOf(*m[winner].Entry, m[winner].save)
		var saves []int
		for _, i := range joined.LinesOf(lines, n) {
			saves = append(saves, m[i].save.index)
			if b.isDeletedIn(m[i], e) {
				e.State = vault.Deleted
			}
		}
		e.Saves = b.namesOf(saves)
		if n == 0 {
			b.addHistory(&e, m, joined)
		} else {
			b.undecided = append(b.undecided, e.Name())
		}
		b.merged.Entries = append(b.merged.Entries, e)
		b.merged.Entries = append(b.merged.Entries, e.Versions...)
	}
}

// isDeletedIn reports whether a save has deleted an entry, and no other save has a later edit of it.
func (b *builder) isDeletedIn(it item, winner vault.Entry) bool {
	for _, each := range b.saves {
		if when := each.deletionOf(it.ID); !when.IsZero() && !winner.Modified.After(when) {
			return true
		}
	}
	return it.State == vault.Deleted && !winner.Modified.After(it.Modified)
}

func (b *builder) addHistory(e *vault.Entry, m match[item], joined edits.Joined) {
	for _, place := range joined.Earlier {
		from := m[place.Line]
		old := *from.Entry
		if place.Edit != edits.Current {
			old = from.Versions[place.Edit]
		}
		old = b.copyOf(old, from.save)
		old.State = vault.History
		old.IsVersion = true
		old.Unverified = old.Unverified || from.Unverified
		e.Versions = append(e.Versions, old)
	}

	// The winner gets what another save attached meanwhile, but not what its own owner has removed.
	isKnown := map[string]bool{}
	winner := m[joined.Latest[0]]
	for _, version := range append(slices.Clip(winner.Versions), *winner.Entry) {
		for _, attachment := range version.Attachments {
			isKnown[attachment.Name] = true
		}
	}
	for _, loser := range joined.Diverged {
		for _, attachment := range m[loser].Attachments {
			if !isKnown[attachment.Name] {
				e.Attachments = append(e.Attachments, b.attach(attachment, m[loser].save))
				isKnown[attachment.Name] = true
			}
		}
	}
}

// copyOf returns an entry with no history, whose attachments are among the merged files.
func (b *builder) copyOf(e vault.Entry, from *save) vault.Entry {
	e.Versions = nil
	e.Attachments = slices.Clone(e.Attachments)
	for i, attachment := range e.Attachments {
		e.Attachments[i] = b.attach(attachment, from)
	}
	return e
}

// addFolders keeps a folder twice only if the saves say different things of it.
func (b *builder) addFolders() {
	isKnown := map[string]bool{}
	for _, each := range b.saves {
		for _, folder := range each.Folders {
			var values []string
			for _, field := range folder.Fields {
				values = append(values, field.Name, field.Value)
			}
			key := hashOfTexts(folder.Path, folder.Tags, values)
			if !isKnown[key] {
				b.merged.Folders = append(b.merged.Folders, folder)
			}
			isKnown[key] = true
		}
	}
}
