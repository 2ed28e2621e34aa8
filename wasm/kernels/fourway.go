package main

import . "rescate/wasm/internal/asm"

// ChaCha20 and BLAKE3 share their shape: sixteen words, mixed by columns and
// then by diagonals. Here each vector holds one word of four separate blocks.
var (
	columns   = [4][4]int{{0, 4, 8, 12}, {1, 5, 9, 13}, {2, 6, 10, 14}, {3, 7, 11, 15}}
	diagonals = [4][4]int{{0, 5, 10, 15}, {1, 6, 11, 12}, {2, 7, 8, 13}, {3, 4, 9, 14}}
)

// quarterRounds mixes four groups step by step, side by side. message, if not
// nil, gives the word that a group adds in its first or second half.
func quarterRounds(v []Local, groups [4][4]int, rightRotations [4]int, message func(group, half int) Code) Code {
	return Unrolled(16, func(i int) Code {
		step, g := i/4, groups[i%4]
		x, y, z := v[g[0]], v[g[1]], v[g[3]]
		if step%2 == 1 {
			x, y, z = v[g[2]], v[g[3]], v[g[1]]
		}
		sum := x.Get()
		if message != nil && step%2 == 0 {
			sum = Add32x4(sum, message(i%4, step/2))
		}
		return Seq(
			x.Set(Add32x4(sum, y.Get())),
			z.Set(XorV(z.Get(), x.Get())),
			z.Set(rotateRight(z, rightRotations[step])),
		)
	})
}

func rotateRight(v Local, bits int) Code {
	if bits%8 == 0 {
		return RotateBytes(v, 4, bits/8)
	}
	return OrV(Shr32x4(v.Get(), Int(bits)), Shl32x4(v.Get(), Int(32-bits)))
}

// transpose turns four vectors of one word each into four of one block each, or back.
func transpose(v, spare []Local) Code {
	return Seq(
		Unrolled(4, func(i int) Code {
			half := 2 * (i % 2)
			return spare[i].Set(Shuffle(v[i/2*2].Get(), v[i/2*2+1].Get(), half, half+4, half+1, half+5))
		}),
		Unrolled(4, func(i int) Code { return v[i].Set(Shuffle(spare[i/2].Get(), spare[i/2+2].Get(), i%2, i%2+2)) }))
}

// chacha20 exports chacha20(state, out, in, size), for a size that is a multiple
// of 256. It advances the counter in the 16-word state of RFC 8439.
func chacha20(m *Module) {
	var state, out, in, size Local
	f := m.Function("chacha20", &state, &out, &in, &size)
	v, spare, at, round := f.Locals(V128, 16), f.Locals(V128, 4), f.Local(I32), f.Local(I32)
	initial := func(word int) Code {
		if word == 12 {
			return Add32x4(LoadSplat(state.Get(), 48), Vector(0, 1, 2, 3))
		}
		return LoadSplat(state.Get(), 4*word)
	}
	rotations := [4]int{16, 20, 24, 25}
	f.Do(For(at, size.Get(), 256,
		Unrolled(16, func(i int) Code { return v[i].Set(initial(i)) }),
		For(round, Int(10), 1, quarterRounds(v, columns, rotations, nil), quarterRounds(v, diagonals, rotations, nil)),
		Unrolled(4, func(quarter int) Code {
			words := v[4*quarter:][:4]
			return Seq(
				Unrolled(4, func(i int) Code { return words[i].Set(Add32x4(words[i].Get(), initial(4*quarter+i))) }),
				transpose(words, spare),
				Unrolled(4, func(block int) Code {
					offset := 64*block + 16*quarter
					input := LoadV(Add(in.Get(), at.Get()), offset)
					return StoreV(Add(out.Get(), at.Get()), offset, XorV(words[block].Get(), input))
				}))
		}),
		Store(state.Get(), 48, Add(Load(state.Get(), 48), Int(4)))))
}

var blake3IV = []int{0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19}

// blake3 exports blake3, which does one BLAKE3Job of package crypt.
func blake3(m *Module) {
	var out, in, stride, blocks, lastSize, counterLow, counterHigh, counterStep, firstFlags, lastFlags Local
	f := m.Function("blake3", &out, &in, &stride, &blocks, &lastSize,
		&counterLow, &counterHigh, &counterStep, &firstFlags, &lastFlags)
	v, message, spare := f.Locals(V128, 16), f.Locals(V128, 16), f.Locals(V128, 4)
	block, last := f.Local(I32), f.Local(I32)
	iv := func(i int) Code { return Splat(Int(blake3IV[i])) }
	flags := Or(Select(Int(0), firstFlags.Get(), block.Get()), Select(lastFlags.Get(), Int(0), last.Get()))
	order := []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15}
	round := func(int) Code {
		words, rotations := order, [4]int{16, 12, 8, 7}
		order = nil
		for _, from := range []int{2, 6, 3, 10, 7, 0, 4, 13, 1, 11, 12, 5, 9, 14, 15, 8} {
			order = append(order, words[from])
		}
		firstEight := func(group, half int) Code { return message[words[2*group+half]].Get() }
		lastEight := func(group, half int) Code { return message[words[8+2*group+half]].Get() }
		return Seq(quarterRounds(v, columns, rotations, firstEight), quarterRounds(v, diagonals, rotations, lastEight))
	}
	f.Do(
		Unrolled(8, func(i int) Code { return v[i].Set(iv(i)) }),
		For(block, blocks.Get(), 1,
			Unrolled(16, func(i int) Code {
				input := Add(in.Get(), Mul(stride.Get(), Int(i%4)))
				return message[i].Set(LoadV(input, i/4*16))
			}),
			Unrolled(4, func(quarter int) Code { return transpose(message[4*quarter:], spare) }),
			last.Set(Equal(Add(block.Get(), Int(1)), blocks.Get())),
			Unrolled(4, func(i int) Code { return v[8+i].Set(iv(i)) }),
			v[12].Set(Add32x4(Splat(counterLow.Get()), Mul32x4(Splat(counterStep.Get()), Vector(0, 1, 2, 3)))),
			v[13].Set(Splat(counterHigh.Get())),
			v[14].Set(Splat(Select(lastSize.Get(), Int(64), last.Get()))),
			v[15].Set(Splat(flags)),
			Unrolled(7, round),
			Unrolled(8, func(i int) Code { return v[i].Set(XorV(v[i].Get(), v[8+i].Get())) }),
			in.Advance(64)),
		transpose(v, spare), transpose(v[4:], spare),
		Unrolled(8, func(i int) Code { return StoreV(out.Get(), 32*(i%4)+16*(i/4), v[i].Get()) }))
}
