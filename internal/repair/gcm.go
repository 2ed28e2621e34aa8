package repair

import (
	"context"
	"crypto/subtle"
	"slices"

	"rescate/internal/crypt"
)

// locateUnderGHASH finds the one short burst that explains why a GCM tag fails.
//
// GHASH is linear: an error E in the k-th block from the end, counting the
// block of lengths as the first, changes the tag by E·Hᵏ. So the difference
// between the stored and the computed tag, times H⁻ᵏ, is E when k is right, and
// noise for every other k.
func locateUnderGHASH(ctx context.Context, m Message, longest int) (burst, bool) {
	size := len(m.Sealed) - crypt.TagSize
	computed := tagOf(m, m.Sealed[:size])
	difference := elementOf(computed[:]).plus(elementOf(m.Sealed[size:]))
	point := m.Key.MACKey(m.Nonce)
	s := burstSearch{h: elementOf(point[:]), size: size, longest: longest}

	if found, ok := shortBurst(size, difference.bytes(), s.longest); ok {
		return found, true
	}
	if found, ok := s.inCiphertext(ctx, difference); ok {
		return found, true
	}
	return s.acrossTag(difference)
}

type burstSearch struct {
	h             element
	size, longest int
}

func (s burstSearch) inCiphertext(ctx context.Context, difference element) (burst, bool) {
	stepBack := tabulate(s.h.inverse().times)
	// A burst over a block's edge shows as (end of the earlier block)·H + (start of the later).
	edge := newSolver(s.longest-1, s.longest-1, 16, s.h)
	e := stepBack.apply(difference)
	for at := lastBlock(s.size); at >= 0; at -= blockSize {
		e = stepBack.apply(e)
		if isCancelled(ctx, at) {
			break
		}
		var found burst
		var ok bool
		if mayBeShort(e) {
			found, ok = shortBurst(at, e.bytes(), s.longest)
		}
		if !ok && at > 0 && edge.solvable(e) {
			found, ok = shortBurst(at-edge.before, edge.solve(e), s.longest)
		}
		if ok && found.offset+len(found.mask) <= s.size {
			return found, true
		}
	}
	return burst{}, false
}

// mayBeShort is a quick test that every short burst passes.
// A short burst lies in one half of a block, or around the middle.
func mayBeShort(e element) bool {
	isAroundMiddle := e.high>>48 == 0 && e.low<<48 == 0
	return e.high == 0 || e.low == 0 || isAroundMiddle
}

// acrossTag looks for a burst over the end of the ciphertext and the start of the tag.
func (s burstSearch) acrossTag(difference element) (burst, bool) {
	edge := newSolver(min(s.longest-1, s.size), s.longest-1, (s.size+15)%16+1, s.h, s.h)
	if !edge.solvable(difference) {
		return burst{}, false
	}
	return shortBurst(s.size-edge.before, edge.solve(difference), s.longest)
}

// A solver splits a sum into errors on either side of an edge, by Gaussian
// elimination over the bits that could have changed.
type solver struct {
	before  int
	rows    []row
	residue *linearMap // what is left of a sum once every row has been taken out
}

type row struct {
	pivot, sum element
	causes     [16]byte
}

// newSolver returns a solver for some bytes before an edge and some after it.
// The bytes before the edge stop at offset end of their block, and their error is multiplied by all the weights.
func newSolver(before, after, end int, weights ...element) *solver {
	s := &solver{before: before}
	for bit := range 8 * (before + after) {
		var r row
		var block [16]byte
		r.causes[bit/8] = 1 << (bit % 8)
		place := bit/8 - before
		factors := []element(nil)
		if place < 0 {
			place += end
			factors = weights
			if place < 0 { // one block further back
				place += 16
				factors = append(slices.Clip(weights), weights[0])
			}
		}
		block[place] = r.causes[bit/8]
		r.sum = elementOf(block[:])
		for _, factor := range factors {
			r.sum = r.sum.times(factor)
		}
		r = s.reduce(r)
		if r.sum.high != 0 {
			r.pivot.high = r.sum.high & -r.sum.high
		} else {
			r.pivot.low = r.sum.low & -r.sum.low
		}
		s.rows = append(s.rows, r)
	}
	s.residue = tabulate(func(unit element) element { return s.reduce(row{sum: unit}).sum })
	return s
}

func (s *solver) reduce(r row) row {
	for _, known := range s.rows {
		if r.sum.high&known.pivot.high|r.sum.low&known.pivot.low != 0 {
			r.sum = r.sum.plus(known.sum)
			subtle.XORBytes(r.causes[:], r.causes[:], known.causes[:])
		}
	}
	return r
}

func (s *solver) solvable(sum element) bool { return s.residue.apply(sum) == element{} }

func (s *solver) solve(sum element) []byte {
	causes := s.reduce(row{sum: sum}).causes
	return causes[:]
}
