package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// A state is the 16 words of the permutation P, four in each vector. Vectors of 512 bits hold two states.
type state [4]vector

// instructions are the steps that differ between AVX2 and AVX-512.
type instructions struct {
	newVector func() vector
	xor       func(operands ...operand.Op)
	rotate    func(v vector, bits int) // each word, to the right
}

// permute applies P to each state. Their steps take turns, so the processor can run them side by side.
func (set instructions) permute(states ...state) {
	set.mix(states)
	turn(states, 1)
	set.mix(states)
	turn(states, 3)
}

// mix is GB of RFC 9106, on four columns of a state at once.
func (set instructions) mix(states []state) {
	const a, b, c, d = 0, 1, 2, 3
	for _, step := range []struct{ sum, added, rotated, bits int }{
		{a, b, d, 32}, {c, d, b, 24}, {a, b, d, 16}, {c, d, b, 63},
	} {
		for _, s := range states {
			set.multiplyAdd(s[step.sum], s[step.added])
			set.xor(s[step.sum], s[step.rotated], s[step.rotated])
			set.rotate(s[step.rotated], step.bits)
		}
	}
}

// multiplyAdd adds y to x, and twice the product of their low halves.
func (set instructions) multiplyAdd(x, y vector) {
	product := set.newVector()
	build.VPMULUDQ(x, y, product)
	build.VPADDQ(y, x, x)
	build.VPADDQ(product, product, product)
	build.VPADDQ(product, x, x)
}

// turn moves the words of vector i down by i × places. One place makes the diagonals columns, and three undo that.
func turn(states []state, places int) {
	for _, s := range states {
		for i := 1; i < len(s); i++ {
			by := i * places
			build.VPERMQ(order(by%4, (by+1)%4, (by+2)%4, (by+3)%4), s[i], s[i])
		}
	}
}

// order tells a shuffle where each of the four parts of its result comes from.
func order(first, second, third, fourth int) operand.U8 {
	return operand.U8(first | second<<2 | third<<4 | fourth<<6)
}
