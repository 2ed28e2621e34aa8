package repair

import (
	"bytes"
	"iter"
	"slices"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// fromCopies lists the ways to use the other copies: open a copy instead, fill holes from it, take some of its
// differences, or undo a lost or gained stretch.
func (s *search) fromCopies(at *state) (steps []step) {
	for _, other := range s.Copies {
		if at != s.given {
			break
		}
		if s.Checks.Scope == EachPart && other.Size < at.file.Size {
			continue // the shorter copy would pass even if it had lost its last parts
		}
		all := borrow(at.file, other, Span{End: max(at.file.Size, other.Size)})
		steps = append(steps, step{
			proposals:   slices.Values([]proposal{{all}}),
			note:        func(proposal) vault.Note { return fault.Note("opened-copy", at.file.Name, other.Name) },
			isNoRepair:  true,
			isWorthAKey: true,
		})
	}
	for _, other := range s.Copies {
		aligned, resize := alignWith(at.file, other)
		add := func(how step) {
			how.isWorthAKey = true
			how.borrows = true
			if used := fault.Note("used-copy", at.file.Name, other.Name); !hasNote(at.notes, used) {
				how.note = func(proposal) vault.Note { return used }
			}
			steps = append(steps, how)
		}
		// A file more often loses a stretch than gains one.
		resized := step{proposals: slices.Values(resize), isWorthFollowing: true}
		if at.file.Size < other.Size {
			add(resized)
		}
		add(step{proposals: filledHoles(at.file, aligned), isWorthFollowing: true})
		add(step{proposals: mixtures(at, aligned)})
		if at.file.Size > other.Size {
			resized.isWorthFollowing = false
			add(resized)
		}
		add(step{proposals: splits(at, aligned), isGuess: true})
	}
	return steps
}

func hasNote(notes []vault.Note, note vault.Note) bool {
	return slices.ContainsFunc(notes, func(n vault.Note) bool { return slices.Equal(n.Args, note.Args) })
}

const (
	pieceSize       = 1 << 20
	mostDifferences = 1 << 16
)

// filledHoles proposes to copy from other every stretch of file that is zeroed or cut off.
func filledHoles(file, other *input.File) iter.Seq[proposal] {
	return func(yield func(proposal) bool) {
		var fills proposal
		common := min(file.Size, other.Size)
		for start := int64(0); start < common && len(fills) < mostDifferences; start += pieceSize {
			piece := Span{start, min(start+pieceSize, common)}
			for _, hole := range ZeroRuns(piece.read(file)) {
				span := Span{start + hole.Start, start + hole.End}
				if len(bytes.Trim(span.read(other), "\x00")) > 0 {
					fills = append(fills, borrow(file, other, span))
				}
			}
		}
		if other.Size > file.Size {
			fills = append(fills, borrow(file, other, Span{file.Size, other.Size}))
		}
		if fills != nil {
			yield(fills)
		}
	}
}

// FilledFrom returns file with its zeroed stretches and its lost end copied from other.
// It returns nil if there is nothing to copy.
func FilledFrom(file, other *input.File) *input.File {
	for fills := range filledHoles(file, other) {
		return Apply(file, fills...)
	}
	return nil
}

// loans returns an edit for each difference from other.
// If the place of the first damage is known, it looks only around that place.
func loans(at *state, other *input.File, most int) (edits []Edit) {
	span := Span{End: min(at.file.Size, other.Size)}
	if at.soundUpTo() > 0 {
		const aroundMessage = 64 // a nonce, a length or a MAC
		span = Span{max(at.Clues[0].Start-aroundMessage, 0), min(at.Clues[0].End+aroundMessage, span.End)}
	}
	for difference := range differences(at.file, other, span) {
		edits = append(edits, borrow(at.file, other, difference))
		if len(edits) == most {
			break
		}
	}
	return edits
}

// mixtures proposes to take each combination of the differences from other, the smallest combinations first.
func mixtures(at *state, other *input.File) iter.Seq[proposal] {
	const mostChoices = 1 << 12
	return func(yield func(proposal) bool) {
		edits := loans(at, other, mostDifferences)
		count := 0
		for choice := range choices(edits, len(edits)) {
			count++
			if count > mostChoices || !yield(choice) {
				return
			}
		}
	}
}

// splits proposes to take only the start or the end of a difference.
// The two copies may be damaged in neighbouring places, which then show as one difference.
func splits(at *state, other *input.File) iter.Seq[proposal] {
	const fewDifferences, longest, sector = 4, 8 << 10, 512
	return func(yield func(proposal) bool) {
		for _, d := range loans(at, other, fewDifferences) {
			for middle := d.Start + 1; middle < d.End; middle++ {
				if d.size() > longest && middle%sector != 0 {
					continue
				}
				start := borrow(at.file, other, Span{d.Start, middle})
				end := borrow(at.file, other, Span{middle, d.End})
				if !yield(proposal{start}) || !yield(proposal{end}) {
					return
				}
			}
		}
	}
}

// differences lists where two files differ. Random bytes sometimes agree, so a few equal bytes do not end a difference.
func differences(a, b *input.File, span Span) iter.Seq[Span] {
	const longestAgreement = 4
	return func(yield func(Span) bool) {
		var open Span
		for start := span.Start; start < span.End; start += pieceSize {
			piece := Span{start, min(start+pieceSize, span.End)}
			inA, inB := piece.read(a), piece.read(b)
			if bytes.Equal(inA, inB) {
				continue
			}
			for i := range min(len(inA), len(inB)) {
				at := start + int64(i)
				switch {
				case inA[i] == inB[i]:
				case open.size() > 0 && at-open.End <= longestAgreement:
					open.End = at + 1
				default:
					if open.size() > 0 && !yield(open) {
						return
					}
					open = Span{at, at + 1}
				}
			}
		}
		if open.size() > 0 {
			yield(open)
		}
	}
}

// blendsSaves reports whether a state may have parts of two different saves, each authentic in itself.
func (s *search) blendsSaves(reached *state) bool {
	if !reached.isMixed || reached.IsRewrite == nil {
		return false
	}
	if s.areRewrites == nil {
		isOtherSave := func(other *input.File) bool {
			for difference := range differences(s.File, other, Span{End: min(s.File.Size, other.Size)}) {
				if reached.IsRewrite(difference) {
					return true
				}
			}
			return false
		}
		s.areRewrites = new(slices.ContainsFunc(s.Copies, isOtherSave))
	}
	return *s.areRewrites
}
