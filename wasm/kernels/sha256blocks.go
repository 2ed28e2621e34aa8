package main

import (
	"math"

	. "rescate/wasm/internal/asm"
)

// fourWords computes with one word of four separate messages.
var fourWords = words{
	add: Add32x4,
	and: AndV,
	xor: XorV,
	shr: Shr32x4,
	rotateRight: func(x Code, bits int) Code {
		return OrV(Shr32x4(x, Int(bits)), Shl32x4(x, Int(32-bits)))
	},
}

func fourTimes(word int) Code { return Vector(uint32(word), uint32(word), uint32(word), uint32(word)) }

// sha256Start exports sha256Start(state). A state is eight vectors, each with one word of four hashes.
func sha256Start(m *Module) {
	var state Local
	initial := rootsOfPrimes(8, math.Sqrt)
	m.Function("sha256Start", &state).Do(
		Unrolled(8, func(i int) Code { return StoreV(state.Get(), 16*i, fourTimes(initial[i])) }))
}

// sha256Blocks exports sha256Blocks(state, in, stride, blocks), which adds whole blocks to four hashes.
// Their inputs lie stride bytes apart, so with 0 they all get the same.
func sha256Blocks(m *Module) {
	var state, in, stride, blocks Local
	f := m.Function("sha256Blocks", &state, &in, &stride, &blocks)
	v, w, spare := f.Locals(V128, 8), f.Locals(V128, 16), f.Locals(V128, 4)
	constants := rootsOfPrimes(64, math.Cbrt)
	stored := func(i int) Code { return LoadV(state.Get(), 16*i) }
	load := func(i int) Code {
		input := Add(in.Get(), Mul(stride.Get(), Int(i%4)))
		return Seq(w[i].Set(LoadV(input, i/4*16)), w[i].Set(SwapBytes(w[i])))
	}
	round := func(t int) (code Code) {
		if t >= 16 {
			code = w[t%16].Set(fourWords.scheduled(w, t))
		}
		return Seq(code, fourWords.round(v, t, Add32x4(w[t%16].Get(), fourTimes(constants[t]))))
	}
	f.Do(For(f.Local(I32), blocks.Get(), 1,
		Unrolled(16, load),
		Unrolled(4, func(quarter int) Code { return transpose(w[4*quarter:], spare) }),
		Unrolled(8, func(i int) Code { return v[i].Set(stored(i)) }),
		Unrolled(64, round),
		Unrolled(8, func(i int) Code { return StoreV(state.Get(), 16*i, Add32x4(v[i].Get(), stored(i))) }),
		in.Advance(64)))
}
