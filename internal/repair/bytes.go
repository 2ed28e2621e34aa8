package repair

import (
	"iter"
	"slices"

	"rescate/internal/input"
	"rescate/internal/outcome/limit"
)

// A place is one offset at which a byte may have been changed, added or lost.
type place struct {
	offset int64
	stored byte
	isEnd  bool // the place is the end of the file, so it has no byte
	inText bool
}

func placesNear(at *state) (places []place) {
	for _, clue := range at.Clues {
		if clue.Near == nil {
			continue
		}
		for _, span := range clue.Near() {
			inSpan := placesIn(at.file, span)
			slices.Reverse(inSpan)
			places = append(places, inSpan...)
		}
	}
	return at.withoutUnchecked(places)
}

func placesInSmallClues(at *state) (places []place) {
	for _, clue := range at.Clues {
		if clue.TriesEveryBit && clue.size() <= limit.EveryBit {
			places = append(places, placesIn(at.file, clue.Span)...)
		}
	}
	return at.withoutUnchecked(places)
}

func placesInHeader(at *state) (places []place) {
	const most = 1 << 16
	for _, span := range at.Header {
		span.End = min(span.End, span.Start+int64(most-len(places)))
		places = append(places, placesIn(at.file, span)...)
	}
	return at.withoutUnchecked(places)
}

func (s *state) withoutUnchecked(places []place) []place {
	isUnchecked := func(p place) bool { return Span{p.offset, p.offset + 1}.overlapsAny(s.Unchecked) }
	return slices.DeleteFunc(places, isUnchecked)
}

func placesIn(file *input.File, span Span) (places []place) {
	const around = 6
	span = span.within(file)
	wider := Span{span.Start - around, span.End + around}.within(file)
	data := wider.read(file)
	if data == nil {
		return nil
	}
	for offset := span.Start; offset < span.End; offset++ {
		i := int(offset - wider.Start)
		neighbours := data[max(i-around, 0):min(i+around, len(data))]
		inText := len(neighbours) == 2*around && countBinary(neighbours) <= 1
		places = append(places, place{offset: offset, stored: data[i], inText: inText})
	}
	if span.End == file.Size {
		places = append(places, place{offset: file.Size, isEnd: true})
	}
	return places
}

func isTextByte(b byte) bool { return ' ' <= b && b <= '~' || b == '\n' || b == '\r' }

func countBinary(data []byte) (count int) {
	for _, b := range data {
		if !isTextByte(b) {
			count++
		}
	}
	return count
}

// A change lists the edits of one kind at a place.
type change func(p place) []Edit

func flipBit(p place) (edits []Edit) {
	for bit := 0; bit < 8 && !p.isEnd; bit++ {
		edits = append(edits, Replace(p.offset, 1, p.stored^1<<bit))
	}
	return edits
}

func dropByte(p place) []Edit {
	if p.isEnd {
		return nil
	}
	return []Edit{Replace(p.offset, 1)}
}

func insertByte(p place) []Edit { return withAnyByte(p, 0) }

func changeByte(p place) []Edit {
	if p.isEnd {
		return nil
	}
	return withAnyByte(p, 1)
}

func withAnyByte(p place, removed int64) (edits []Edit) {
	for value := range 256 {
		if !p.inText || isTextByte(byte(value)) {
			edits = append(edits, Replace(p.offset, removed, byte(value)))
		}
	}
	return edits
}

// atEach proposes one kind of change at every place, and then the next kind.
func atEach(places func() []place, changes ...change) iter.Seq[proposal] {
	return func(yield func(proposal) bool) {
		for _, edits := range changes {
			for _, p := range places() {
				for _, edit := range edits(p) {
					if !yield(proposal{edit}) {
						return
					}
				}
			}
		}
	}
}

// choices proposes each of edits alone, then each pair, and so on. No proposal has more than most edits.
// Earlier edits come first.
func choices(edits []Edit, most int) iter.Seq[proposal] {
	return func(yield func(proposal) bool) {
		var extend func(chosen proposal, before, missing int) bool
		extend = func(chosen proposal, before, missing int) bool {
			if missing == 0 {
				return yield(chosen)
			}
			for last := missing - 1; last < before; last++ {
				if !extend(append(proposal{edits[last]}, chosen...), last, missing-1) {
					return false
				}
			}
			return true
		}
		for size := 1; size <= min(most, len(edits)); size++ {
			if !extend(nil, len(edits), size) {
				return
			}
		}
	}
}
