package repair

import (
	"context"
	"math/bits"
	"slices"

	"rescate/internal/work/progress"
)

// A confidence says how sure we are that a file is the original, once it passes its checks.
type confidence int

const (
	// hidesDamage: the edits have only moved the damage to where no check looks.
	hidesDamage confidence = iota
	// unchecked: no check binds a byte that was guessed.
	unchecked
	// weaklyChecked: a check binds the guessed bytes, but a wrong guess could have passed by luck.
	weaklyChecked
	confirmed
)

// marginBits limits the chance that a search confirms a wrong guess to under one in a billion.
const marginBits = 30

// judge is the one place that decides whether a repair is confirmed.
func (s *search) judge(ctx context.Context, whole *state) confidence {
	if s.Checks.Scope == EachPart && !s.partsReach(ctx, whole) {
		return hidesDamage
	}
	return s.judgeGuesses(whole)
}

// judgeGuesses compares the weakest check on any guessed byte with the number of guesses that were tried.
func (s *search) judgeGuesses(candidate *state) confidence {
	strength := s.weakestCheck(candidate)
	needed := marginBits + bits.Len64(uint64(s.guesses.Load()))
	switch {
	case s.isProbe, strength >= needed:
		return confirmed
	case strength > 0:
		return weaklyChecked
	}
	return unchecked
}

// partsReach reports whether the parts that pass their checks cover all the damage, and continue past every guess.
// A guess after the last part could have ended the file early.
func (s *search) partsReach(ctx context.Context, candidate *state) bool {
	guessed, damaged := candidate.history()
	// The candidate's own trial skipped the parts before its last edit, so read it from the start.
	passed := s.read(progress.With(ctx, nil), candidate.file, Trial{}).passed
	var end int64
	for _, part := range passed {
		end = max(end, part.End)
	}
	isAfterTheParts := func(guess Span) bool { return guess.Start >= end }
	isUncovered := func(damage Span) bool { return !damage.overlapsAny(passed) }
	return !slices.ContainsFunc(guessed, isAfterTheParts) && !slices.ContainsFunc(damaged, isUncovered)
}

// weakestCheck returns the strength, in bits, of the weakest check on any guessed byte.
func (s *search) weakestCheck(candidate *state) int {
	guessed, _ := candidate.history()
	if slices.ContainsFunc(guessed, func(guess Span) bool { return guess.overlapsAny(candidate.Unchecked) }) {
		return 0
	}
	strength := s.Checks.Bits
	for _, weak := range candidate.Weak {
		if weak.overlapsAny(guessed) {
			strength = min(strength, weak.Bits)
		}
	}
	return strength
}

// history returns where bytes were guessed on the way to a state, and where checks had failed.
// The offsets are those of the state's own file.
func (s *state) history() (guessed, damaged []Span) {
	if s.parent == nil {
		return nil, nil
	}
	guessed, damaged = s.parent.history()
	if clues := s.parent.Clues; len(clues) > 0 && clues[0].size() > 0 {
		damaged = append(damaged, clues[0].Span)
	}
	guessed = s.edits.move(guessed)
	if s.isGuess {
		guessed = append(guessed, s.edits.places()...)
	}
	return guessed, s.edits.move(damaged)
}

// move returns where spans lie after the edits. A span that the edits remove becomes one byte at the same place.
func (p proposal) move(spans []Span) (moved []Span) {
	for _, span := range spans {
		start := p.offsetAfter(span.Start)
		moved = append(moved, Span{start, max(p.offsetAfter(span.End), start+1)})
	}
	return moved
}

func (p proposal) offsetAfter(offset int64) int64 {
	var gained int64
	for _, edit := range p {
		if offset <= edit.Start {
			break
		}
		if offset < edit.End {
			return edit.Start + gained + min(offset-edit.Start, edit.with.Size())
		}
		gained += edit.with.Size() - edit.size()
	}
	return offset + gained
}

// places returns the spans that the edits have written. If an edit shifts the rest of the file, its span includes one
// more byte on each side, because the accident may have been on either side.
func (p proposal) places() (places []Span) {
	var gained int64
	for _, edit := range p {
		place := Span{edit.Start + gained, edit.Start + gained + edit.with.Size()}
		if place.size() != edit.size() {
			place = Span{place.Start - 1, place.End + 1}
		}
		places = append(places, place)
		gained += edit.with.Size() - edit.size()
	}
	return places
}
