package repair

import (
	"context"
	"iter"
	"slices"
	"sync"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// A step is the proposals for one kind of accident, likeliest first.
type step struct {
	proposals iter.Seq[proposal]
	note      func(accepted proposal) vault.Note
	// screen, if set, is a quicker test that a proposal must pass before the file is read.
	screen func(p proposal) (passes bool, work int64)

	isGuess          bool // its proposals are made up, and not taken from the file or from a copy
	isNoRepair       bool // nothing within the vault changes
	isWorthAKey      bool // its proposals are few and likely, so they are worth a key derivation
	isWorthFollowing bool // continue the search from its proposal, even if that seems no better
	borrows          bool
	removesCRs       bool
}

// steps lists every kind of accident that is tried, starting with the quick and likely ones.
func (s *search) steps(ctx context.Context, at *state) []step {
	steps := []step{trailingBytes(ctx, at)}
	if !s.allowed {
		return steps
	}
	addedCRs := step{proposals: s.withoutCRs(at), isWorthAKey: true, removesCRs: true}
	steps = append(steps, step{proposals: suggested(at), isGuess: true}, addedCRs)
	steps = append(steps, s.fromCopies(at)...)
	if !s.hasLostTooMuch(at) {
		steps = append(steps, s.smallChanges(ctx, at)...)
	}
	// Some programs add a CR only to an LF that has none.
	// Then some of the removed CRs were original, and must be put back.
	addedCRs.isWorthFollowing = true
	return append(steps, addedCRs)
}

// hasLostTooMuch reports whether a cut or a hole rules out every small change. Only a copy can then help.
func (s *search) hasLostTooMuch(at *state) bool {
	isLarge := func(c Clue) bool { return c.IsLarge }
	isLargeHere := func(c Clue) bool { return c.isLargeIn(at.file) }
	return slices.ContainsFunc(s.given.Clues, isLarge) || slices.ContainsFunc(at.Clues, isLargeHere) ||
		isTextWithHole(at.file)
}

func (s *search) smallChanges(ctx context.Context, at *state) []step {
	near := sync.OnceValue(func() []place { return placesNear(at) })
	header := sync.OnceValue(func() []place {
		if at != s.given { // a key has fitted since, or the accident was of another kind
			return nil
		}
		return placesInHeader(at)
	})
	hashed := sync.OnceValue(func() *hashSearch { return newHashSearch(at, s.effort) })
	steps := []step{
		{proposals: shifts(ctx, at)},
		{proposals: func(yield func(proposal) bool) { hashed().likeliest(ctx, yield) }},
		{proposals: atEach(near, flipBit, dropByte)},
		{proposals: atEach(header, flipBit, dropByte)},
		withCRs(at),
		{proposals: atEach(func() []place { return placesInSmallClues(at) }, flipBit, dropByte)},
		{proposals: atEach(near, insertByte, changeByte)},
		{proposals: func(yield func(proposal) bool) { hashed().rest(ctx, yield) }},
	}
	if mayHaveAnyChangeInHeader(at) {
		steps = append(steps, step{proposals: atEach(header, changeByte)}, step{proposals: atEach(header, insertByte)})
	}
	for i := range steps {
		steps[i].isGuess = true
	}
	return steps
}

// mayHaveAnyChangeInHeader reports whether to try every byte value in the header, which is the longest search.
// It avoids that search where the likely cause is a mistyped passphrase, or damage later in the file.
func mayHaveAnyChangeInHeader(at *state) bool {
	const shortHeader = 512
	var size int64
	for _, span := range at.Header {
		size += span.size()
	}
	if at.Stage == Malformed {
		return true
	}
	return size <= shortHeader && at.soundUpTo() <= shortHeader
}

func suggested(at *state) iter.Seq[proposal] {
	return func(yield func(proposal) bool) {
		for _, clue := range at.Clues {
			if clue.Edits != nil && !yield(clue.Edits) {
				return
			}
		}
	}
}

func trailingBytes(ctx context.Context, at *state) step {
	cuts := func(yield func(proposal) bool) {
		for _, clue := range at.Clues {
			if clue.Message == nil {
				continue
			}
			size, found := findEnd(ctx, *clue.Message)
			end := clue.Message.Offset + int64(size+clue.Message.Trailer)
			if !found || end >= at.file.Size {
				continue
			}
			if !yield(proposal{Replace(end, at.file.Size-end)}) {
				return
			}
		}
	}
	note := func(cut proposal) vault.Note { return fault.Note("trailing-bytes", at.file.Name, cut[0].size()) }
	return step{proposals: cuts, note: note, isNoRepair: true}
}

func shifts(ctx context.Context, at *state) iter.Seq[proposal] {
	return func(yield func(proposal) bool) {
		for _, clue := range at.Clues {
			if clue.Message == nil {
				continue
			}
			edit, found := findShift(ctx, *clue.Message, at.file)
			if found && !yield(proposal{edit}) {
				return
			}
		}
	}
}
