package main

import . "rescate/wasm/internal/asm"

// scrypt exports the two loops of ROMix (RFC 7914, section 5) over blocks of size
// bytes, so that the host can run them in stretches and report between.
func scrypt(m *Module) {
	mix := blockMix(m)

	// scryptFill sets each of count blocks after the one at from to the mix of the one before.
	var from, size, count Local
	f := m.Function("scryptFill", &from, &size, &count)
	f.Do(For(f.Local(I32), count.Get(), 1,
		mix.Call(Add(from.Get(), size.Get()), from.Get(), size.Get()),
		from.Set(Add(from.Get(), size.Get()))))

	// scryptMix runs count steps, an even number, on the block after the table's n, with the next as spare.
	var table, n Local
	f = m.Function("scryptMix", &table, &n, &size, &count)
	x, spare, other, at := f.Local(I32), f.Local(I32), f.Local(I32), f.Local(I32)
	step := func(out, in Local) Code {
		chosen := And(Load(Sub(Add(in.Get(), size.Get()), Int(64)), 0), Sub(n.Get(), Int(1)))
		return Seq(
			other.Set(Add(table.Get(), Mul(chosen, size.Get()))),
			For(at, size.Get(), 64, Unrolled(4, func(i int) Code {
				ours := Add(in.Get(), at.Get())
				theirs := Add(other.Get(), at.Get())
				return StoreV(ours, 16*i, XorV(LoadV(ours, 16*i), LoadV(theirs, 16*i)))
			})),
			mix.Call(out.Get(), in.Get(), size.Get()))
	}
	f.Do(
		x.Set(Add(table.Get(), Mul(n.Get(), size.Get()))),
		spare.Set(Add(x.Get(), size.Get())),
		For(f.Local(I32), count.Get(), 2, step(spare, x), step(x, spare)))
}

// blockMix adds scryptBlockMix(out, in, size). Salsa20 is one chain of
// dependent steps, which vectors would not shorten.
func blockMix(m *Module) *Function {
	var out, in, size Local
	f := m.Function("", &out, &in, &size)
	x, at, to := f.Locals(I32, 16), f.Local(I32), f.Local(I32)
	quarters := func(groups [4][4]int) Code {
		return Unrolled(16, func(i int) Code {
			step, g := i/4, groups[i%4]
			changed := x[g[(step+1)%4]]
			sum := Add(x[g[step]].Get(), x[g[(step+3)%4]].Get())
			bits := []int{7, 9, 13, 18}[step]
			return changed.Set(Xor(changed.Get(), RotateLeft(sum, Int(bits))))
		})
	}
	// Even blocks go to the first half of out, and odd ones to the second.
	half := Select(Shr(size.Get(), Int(1)), Int(0), And(at.Get(), Int(64)))
	withinHalf := Shl(Shr(at.Get(), Int(7)), Int(6))
	f.Do(
		Unrolled(16, func(i int) Code { return x[i].Set(Load(Sub(Add(in.Get(), size.Get()), Int(64)), 4*i)) }),
		For(at, size.Get(), 64,
			to.Set(Add(Add(out.Get(), withinHalf), half)),
			Unrolled(16, func(i int) Code {
				return Seq(
					x[i].Set(Xor(x[i].Get(), Load(Add(in.Get(), at.Get()), 4*i))),
					Store(to.Get(), 4*i, x[i].Get()),
				)
			}),
			Unrolled(4, func(int) Code {
				return Seq(quarters([4][4]int{{0, 4, 8, 12}, {5, 9, 13, 1}, {10, 14, 2, 6}, {15, 3, 7, 11}}),
					quarters([4][4]int{{0, 1, 2, 3}, {5, 6, 7, 4}, {10, 11, 8, 9}, {15, 12, 13, 14}}))
			}),
			Unrolled(16, func(i int) Code {
				return Seq(x[i].Set(Add(x[i].Get(), Load(to.Get(), 4*i))), Store(to.Get(), 4*i, x[i].Get()))
			})))
	return f
}
