package repair

import (
	"context"
	"crypto/subtle"

	"rescate/internal/crypt"
)

// locateUnderPoly1305 finds a short burst within one block, or two changed bytes on either side of a block's edge.
//
// An error Δ in the k-th block from the end changes the tag by Δ·rᵏ, so dividing the
// tags' difference by r, block after block, gives a short Δ at the right k and noise elsewhere.
func locateUnderPoly1305(ctx context.Context, m Message, longest int) (burst, bool) {
	size := len(m.Sealed) - crypt.TagSize
	ciphertext := m.Sealed[:size]
	computed, stored := tagOf(m, ciphertext), block(m.Sealed[size:])
	if found, ok := burstBetween(size, stored, computed, longest); ok {
		return found, true
	}
	u := newPolyUnwinder(m, computed, stored)
	edges := newEdgeErrors(residueOf(m.Key.MACKey(m.Nonce)))
	for at := lastBlock(size); at >= 0 && !isCancelled(ctx, at); at -= blockSize {
		b := blockAt(ciphertext, at)
		for _, solution := range u.solve(b, b) {
			found, ok := burstBetween(at, b, solution, longest)
			if ok && found.offset+len(found.mask) <= size {
				return found, true
			}
		}
		for _, e := range u.errors {
			if before, after, ok := edges.split(e); ok && at > 0 {
				pair := ciphertext[at-1:]
				return burst{at - 1, []byte{pair[0] ^ (pair[0] + before), pair[1] ^ (pair[1] + after)}}, true
			}
		}
	}
	return burst{}, false
}

func lastBlock(size int) int { return (size+blockSize-1)/blockSize*blockSize - blockSize }

// isCancelled checks ctx only once per MiB, because it is called for every block.
func isCancelled(ctx context.Context, at int) bool { return at%(1<<20) == 0 && ctx.Err() != nil }

func burstBetween(offset int, a, b block, longest int) (burst, bool) {
	var mask block
	subtle.XORBytes(mask[:], a[:], b[:])
	if !mayBeShort(elementOf(mask[:])) {
		return burst{}, false
	}
	return shortBurst(offset, append([]byte(nil), mask[:]...), longest)
}

// edgeErrors holds, for each change to a block's last byte, the equivalent error in the next block.
// The key is the error's high word, which a change to the next block's first byte almost never alters.
type edgeErrors map[uint64]edgeError

type edgeError struct {
	added  byte
	amount residue
}

func newEdgeErrors(r residue) edgeErrors {
	edges := edgeErrors{}
	unit := r.times(residue{high: 1 << 56})
	var amount residue
	for added := 1; added < 256; added++ {
		amount = amount.plus(unit)
		negative := residue{}.minus(amount)
		edges[amount.high] = edgeError{byte(added), amount}
		edges[negative.high] = edgeError{byte(-added), negative}
	}
	return edges
}

// split returns what to add to the bytes before and after an edge, if that explains e.
func (edges edgeErrors) split(e residue) (before, after byte, ok bool) {
	edge, found := edges[e.high]
	if !found {
		return 0, 0, false
	}
	const bias = 256 // makes a small negative change positive
	rest := e.minus(edge.amount).plus(residue{low: bias})
	return edge.added, byte(rest.low), rest.top == 0 && rest.high == 0 && rest.low < 2*bias
}
