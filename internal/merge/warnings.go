package merge

import (
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/edits"
	"rescate/internal/outcome/fault"
)

// warnings name the entries for which the rules may not give what their owner means.
func (s *Set) warnings(merged *vault.Contents, undecided []string) (notes []vault.Note) {
	if len(undecided) > 0 {
		notes = append(notes, fault.Note("merge-kept-both", len(undecided), someOf(undecided)))
	}
	if titles := s.withOtherPasswords(); len(titles) > 0 {
		notes = append(notes, fault.Note("merge-other-password", len(titles), someOf(titles)))
	}
	if titles := s.deletedUnseen(merged); len(titles) > 0 {
		notes = append(notes, fault.Note("merge-deleted-unseen", len(titles), someOf(titles)))
	}
	return append(notes, s.strangers()...)
}

func someOf(titles []string) string {
	const mostNamed = 5
	if len(titles) > mostNamed {
		titles = append(titles[:mostNamed:mostNamed], "…")
	}
	return strings.Join(titles, "; ")
}

func passwordOf(e vault.Entry) string { return format.Fields(e.Fields).Peek(vault.Password).Value }

// withOtherPasswords finds a change of password on one device that a later edit on another has hidden.
func (s *Set) withOtherPasswords() (titles []string) {
	for _, m := range s.entries {
		joined := edits.Join(linesOf(m))
		winner := m[joined.Latest[0]]
		isUnseen := func(loser int) bool {
			password := passwordOf(*m[loser].Entry)
			hasIt := func(version vault.Entry) bool { return passwordOf(version) == password }
			return password != "" && !hasIt(*winner.Entry) && !slices.ContainsFunc(winner.Versions, hasIt)
		}
		if slices.ContainsFunc(joined.Diverged, isUnseen) {
			titles = append(titles, winner.Name())
		}
	}
	return titles
}

// deletedUnseen finds what ends in the bin, although whoever deleted it, or its folder, had not seen it as it is now.
func (s *Set) deletedUnseen(merged *vault.Contents) (titles []string) {
	isDeleted := map[string]bool{}
	for _, e := range merged.Entries {
		isDeleted[e.ID] = isDeleted[e.ID] || e.State == vault.Deleted
	}
	for _, m := range s.entries {
		if !hasID(m[0]) || !isDeleted[m[0].ID] {
			continue
		}
		latest := m[edits.Join(linesOf(m)).Latest[0]]
		hasSeenIt := func(it item) bool { return it.State == vault.Deleted && it.line.Content == latest.line.Content }
		hasPurgedIt := func(each *save) bool { return !each.deletionOf(latest.ID).IsZero() }
		if !slices.ContainsFunc(m, hasSeenIt) && !slices.ContainsFunc(s.saves, hasPurgedIt) {
			titles = append(titles, latest.Name())
		}
	}
	return titles
}

// strangers warns of each save that has nothing in common with the others.
func (s *Set) strangers() (warnings []vault.Note) {
	isRelated := map[*save]bool{}
	for _, m := range s.entries {
		for _, it := range m {
			isRelated[it.save] = isRelated[it.save] || len(m) > 1
		}
	}
	for _, m := range s.files {
		for _, it := range m {
			isRelated[it.save] = isRelated[it.save] || len(m) > 1
		}
	}
	for _, each := range s.saves {
		if related, hasContent := isRelated[each]; hasContent && !related && len(isRelated) > 1 {
			warnings = append(warnings, fault.Note("merge-stranger", each.Name))
		}
	}
	return warnings
}
