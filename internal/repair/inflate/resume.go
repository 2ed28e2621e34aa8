package inflate

import (
	"context"
	"errors"
	"slices"
)

// A verdict says whether a decoder is at a true place in the stream.
type verdict int

const (
	wrong verdict = iota
	// unconfirmed means that the sound bytes ended before anything could show it.
	unconfirmed
	confirmed
)

// A stretch is the sound bytes after a hole.
type stretch struct {
	data  []byte // the stream from its start, up to the end of the stretch
	start int64  // in bits
	// isLast is set if the stream is known to end with it.
	isLast bool
	// effort is how many more tokens may be read in vain. It keeps the time in step with the size.
	effort int64
}

// resume finds the stream again: in the block that the hole broke into, or else at a later header.
// It returns nil if there is neither.
func (s *stretch) resume(ctx context.Context, broken *decoder) (_ *decoder, inSameBlock bool, _ verdict) {
	later, onLater := s.findHeader(ctx)
	same := s.fallIntoStep(broken.block)
	if same == nil {
		return later, false, onLater
	}
	onSame, reached := s.judge(*same)
	// The codes of neighbouring blocks are often so alike that the wrong ones reach a true header too.
	hasPassedHeader := later != nil && (onSame != confirmed || reached.at > later.at)
	if onSame == wrong || hasPassedHeader || mayHideHeader(*broken, *same) {
		return later, false, onLater
	}
	same.tokens = broken.tokens + tokensIn(same.at-broken.at, *broken)
	return same, true, onSame
}

// tokensIn estimates how many tokens some bits held, by the block so far.
func tokensIn(bits int64, d decoder) int64 { return bits * d.tokens / max(d.at-d.block.start, 1) }

// mayHideHeader holds where a block would usually end within the hole, and yet seems to go on well past it.
// zlib and its relatives end each block after the same number of tokens, which is about a power of two.
func mayHideHeader(before, after decoder) bool {
	lost := tokensIn(after.at-before.at, before)
	for after.block != nil && !after.isDone() {
		after.next()
	}
	for _, usual := range []int64{1 << 14, 1 << 15} {
		isWithin := before.tokens <= usual && usual <= before.tokens+2*lost+2
		if isWithin && (before.tokens+after.tokens > usual || after.block != nil) {
			return true
		}
	}
	return false
}

// fallIntoStep decodes from each bit at which the first whole token could start, until all those readings meet.
// One of them is the true one, so from there on every token is true, if the block's codes still hold.
func (s *stretch) fallIntoStep(b *block) *decoder {
	const longestToken = 2*longestCode + 5 + 13
	at := func(place int64) *decoder { return &decoder{bitReader: bitReader{data: s.data, at: place}, block: b} }
	switch {
	case b == nil, b.kind == stored && b.storedEnd < s.start:
		return nil
	case b.kind == stored:
		return at(s.start)
	}
	var places []int64 // in rising order
	for offset := range int64(longestToken) {
		places = append(places, s.start+offset)
	}
	for len(places) > 1 {
		d := at(places[0])
		places = places[1:]
		d.next()
		if i, hasMet := slices.BinarySearch(places, d.at); !hasMet && d.err == nil && d.block != nil {
			places = slices.Insert(places, i, d.at)
		}
	}
	return at(places[0])
}

// judge reads on to something that chance would not give: another sound header, or the exact end.
func (s *stretch) judge(d decoder) (_ verdict, reached decoder) {
	for ; !d.isDone() && s.effort > 0; s.effort-- {
		isAtHeader := d.block == nil
		d.next()
		if isAtHeader && d.err == nil && d.block.kind != fixed {
			return confirmed, d
		}
	}
	d.alignToByte()
	switch {
	case d.hasEnded && d.at == 8*int64(len(s.data)):
		return confirmed, d
	case errors.Is(d.err, errRanOut) && !s.isLast:
		return unconfirmed, d
	}
	return wrong, d
}

// findHeader passes over blocks with the fixed codes, because any three bits would do as their header.
// The two bytes that check a stored block are too few to stand alone.
func (s *stretch) findHeader(ctx context.Context) (*decoder, verdict) {
	const checkEvery = 1 << 16
	for at := s.start; at < 8*int64(len(s.data)) && s.effort > 0; at++ {
		if at%checkEvery == 0 && ctx.Err() != nil {
			break
		}
		d := decoder{bitReader: bitReader{data: s.data, at: at}}
		d.next()
		if d.err != nil || d.block.kind == fixed {
			continue
		}
		if found, _ := s.judge(d); found == confirmed || found == unconfirmed && d.block.kind == dynamic {
			return &d, found
		}
	}
	return nil, wrong
}
