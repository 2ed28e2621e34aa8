package repair

import (
	"encoding/binary"

	"rescate/internal/crypt"
)

// GHASH and Poly1305 both take a message's blocks as the coefficients of a polynomial, and evaluate
// it at a secret point. Whoever has the key can therefore run them forwards, and backwards.

const blockSize = 16

type block = [blockSize]byte

// blockAt returns 16 bytes of data, with zeros for any past its end.
func blockAt(data []byte, at int) (b block) {
	copy(b[:], data[at:])
	return b
}

// A tagger gives the tag of each prefix of a ciphertext, for the cost of two blocks.
type tagger interface {
	absorb(b block)
	// tagWith returns the tag of the blocks so far and then last, which is shorter than a block.
	tagWith(last []byte, size int) block
}

func newTagger(m Message) tagger {
	// The tag of an empty message gives away the mask that the nonce puts on every tag.
	mask := block(m.Key.Seal(nil, m.Nonce, nil, nil))
	point := m.Key.MACKey(m.Nonce)
	var t tagger
	if m.Key.Cipher == crypt.GCM {
		t = &ghashTagger{times: tabulate(elementOf(point[:]).times), mask: mask, associated: len(m.Associated)}
	} else {
		p := &polyTagger{times: newMultiplier(residueOf(point)), associated: len(m.Associated)}
		p.mask, _ = residueOf(mask).subtract(p.next(residue{}, block{}))
		t = p
	}
	for at := 0; at < len(m.Associated); at += blockSize {
		t.absorb(blockAt(m.Associated, at))
	}
	return t
}

type ghashTagger struct {
	times      *linearMap
	state      element
	mask       block
	associated int
}

func (t *ghashTagger) absorb(b block) { t.state = t.times.apply(t.state.plus(elementOf(b[:]))) }

func (t *ghashTagger) tagWith(last []byte, size int) block {
	state := t.state
	if len(last) > 0 {
		padded := blockAt(last, 0)
		state = t.times.apply(state.plus(elementOf(padded[:])))
	}
	lengths := element{8 * uint64(t.associated), 8 * uint64(size)}
	return t.times.apply(state.plus(lengths)).plus(elementOf(t.mask[:])).block()
}

type polyTagger struct {
	times       *multiplier
	state, mask residue
	associated  int
}

func (t *polyTagger) next(state residue, b block) residue {
	withEndMark := residueOf(b)
	withEndMark.top = 1
	return t.times.apply(state.plus(withEndMark))
}

func (t *polyTagger) absorb(b block) { t.state = t.next(t.state, b) }

func (t *polyTagger) tagWith(last []byte, size int) block {
	state := t.state
	if len(last) > 0 {
		state = t.next(state, blockAt(last, 0))
	}
	var lengths block
	binary.LittleEndian.PutUint64(lengths[:], uint64(t.associated))
	binary.LittleEndian.PutUint64(lengths[8:], uint64(size))
	return t.next(state, lengths).add(t.mask).block()
}

// An unwinder steps back through a ciphertext whose tag fails, from its last block to its first.
type unwinder interface {
	// solve returns each block that would make the tag hold if it replaced stored.
	// Later calls take the content of this block to be the argument assumed. The result is valid until the next call.
	solve(stored, assumed block) []block
}

// tagOf returns the tag that a ciphertext should have.
func tagOf(m Message, ciphertext []byte) block {
	plain := m.Key.DecryptUnauthenticated(m.Nonce, ciphertext)
	return block(m.Key.Seal(plain[:0], m.Nonce, plain, m.Associated)[len(ciphertext):])
}

func newUnwinder(m Message, computed, stored block) unwinder {
	if m.Key.Cipher != crypt.GCM {
		return newPolyUnwinder(m, computed, stored)
	}
	point := m.Key.MACKey(m.Nonce)
	u := &ghashUnwinder{divide: tabulate(elementOf(point[:]).inverse().times)}
	u.difference = u.divide.apply(elementOf(computed[:]).plus(elementOf(stored[:]))) // past the block of lengths
	return u
}

type ghashUnwinder struct {
	divide     *linearMap
	difference element
	solution   [1]block
}

func (u *ghashUnwinder) solve(stored, assumed block) []block {
	solution := u.divide.apply(u.difference).plus(elementOf(stored[:]))
	u.difference = solution.plus(elementOf(assumed[:]))
	u.solution[0] = solution.block()
	return u.solution[:]
}

// A polyUnwinder follows eight differences at once. A tag is cut to 128 bits, so
// the true difference is that of the tags plus j·2¹²⁸, for some j from −4 to 3.
type polyUnwinder struct {
	divide        *multiplier
	least, stride residue // the difference for j = −4, and what each further j adds
	errors        [8]residue
	solutions     []block
}

func newPolyUnwinder(m Message, computed, stored block) *polyUnwinder {
	u := &polyUnwinder{divide: newMultiplier(residueOf(m.Key.MACKey(m.Nonce)).inverse())}
	difference, _ := residueOf(stored).subtract(residueOf(computed))
	difference.top = 0
	fourStrides := residue{low: 5} // 2¹³⁰
	u.least = u.divide.apply(difference.minus(fourStrides))
	u.stride = u.divide.apply(residue{top: 1})
	// A secretstream pads its last block with as many zeros as it has bytes, which can make one block more.
	if m.Key.Cipher == crypt.SecretStream && len(m.Sealed)%blockSize > blockSize/2 {
		u.stepBack()
	}
	return u
}

// stepBack sets errors to what would have to be added to the next block back.
func (u *polyUnwinder) stepBack() {
	u.least = u.divide.apply(u.least)
	u.stride = u.divide.apply(u.stride)
	u.errors[0] = u.least
	for j := 1; j < len(u.errors); j++ {
		u.errors[j] = u.errors[j-1].plus(u.stride)
	}
}

func (u *polyUnwinder) solve(stored, assumed block) []block {
	u.stepBack()
	u.least = u.least.plus(residueOf(stored)).minus(residueOf(assumed))
	u.solutions = u.solutions[:0]
	for _, e := range u.errors {
		if solution := e.plus(residueOf(stored)); solution.top == 0 {
			u.solutions = append(u.solutions, solution.block())
		}
	}
	return u.solutions
}
