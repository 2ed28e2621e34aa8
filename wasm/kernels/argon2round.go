package main

import . "rescate/wasm/internal/asm"

// interleaved is how many independent rounds are written side by side. One
// round is a long chain of dependent steps, which leaves the processor idle; four
// spill too many registers.
const interleaved = 2

// rounds holds BLAKE2b states of eight vectors each: rows a, b, c and d, two vectors a row.
type rounds struct {
	states [][]Local
	spare  Local
}

const rowA, rowB, rowC, rowD = 0, 2, 4, 6

func newRounds(f *Function) rounds {
	r := rounds{spare: f.Local(V128)}
	for range interleaved {
		r.states = append(r.states, f.Locals(V128, 8))
	}
	return r
}

func (r rounds) each(statement func(v Local, state, n int) Code) Code {
	return Unrolled(8*len(r.states), func(i int) Code { return statement(r.states[i/8][i%8], i/8, i%8) })
}

func (r rounds) inAll(statement func(v []Local) Code) Code {
	return Unrolled(len(r.states), func(i int) Code { return statement(r.states[i]) })
}

// permute is P of RFC 9106, section 3.6.
func (r rounds) permute() Code {
	return Seq(r.mix(), r.rotateRows(rowB, rowD), r.mix(), r.rotateRows(rowD, rowB))
}

func (r rounds) mix() Code {
	bytes := func(n int) func(Local) Code { return func(v Local) Code { return RotateBytes(v, 8, n) } }
	by32 := func(v Local) Code { return Shuffle(v.Get(), v.Get(), 1, 0, 3, 2) }
	by63 := func(v Local) Code { return XorV(Add64x2(v.Get(), v.Get()), Shr64x2(v.Get(), Int(63))) }
	return Seq(
		r.step(rowA, rowB, rowD, by32),
		r.step(rowC, rowD, rowB, bytes(3)),
		r.step(rowA, rowB, rowD, bytes(2)),
		r.step(rowC, rowD, rowB, by63),
	)
}

// step is x += y + 2·low(x)·low(y), then z = rotate(z ^ x), on whole rows.
func (r rounds) step(x, y, z int, rotate func(Local) Code) Code {
	// A shuffle of one vector is one instruction in every engine; one of two vectors is not.
	lows := func(v Local) Code { return Shuffle(v.Get(), v.Get(), 0, 2, 0, 2) }
	product := r.spare
	return r.inAll(func(v []Local) Code {
		return Unrolled(2, func(half int) Code {
			x, y, z := v[x+half], v[y+half], v[z+half]
			return Seq(
				product.Set(MulLow64x2(lows(x), lows(y))),
				x.Set(Add64x2(Add64x2(x.Get(), y.Get()), Add64x2(product.Get(), product.Get()))),
				z.Set(XorV(z.Get(), x.Get())),
				z.Set(rotate(z)),
			)
		})
	})
}

// rotateRows turns columns into diagonals, or back: one row moves a word left,
// another a word right, and row c two words.
func (r rounds) rotateRows(left, right int) Code {
	return r.inAll(func(v []Local) Code {
		shift := func(row, first, second int) Code {
			return Seq(
				r.spare.Set(Shuffle(v[first].Get(), v[second].Get(), 1, 2)),
				v[row+1].Set(Shuffle(v[second].Get(), v[first].Get(), 1, 2)),
				v[row].Set(r.spare.Get()),
			)
		}
		return Seq(
			shift(left, left, left+1),
			shift(right, right+1, right),
			r.spare.Set(v[rowC].Get()),
			v[rowC].Set(v[rowC+1].Get()),
			v[rowC+1].Set(r.spare.Get()),
		)
	})
}
