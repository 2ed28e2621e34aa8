package main

import . "rescate/wasm/internal/asm"

// poly1305 exports poly1305(state, in, size), which absorbs whole 16-byte
// blocks. The state is h and then r, each as five limbs of 26 bits.
func poly1305(m *Module) {
	var state, in, size Local
	f := m.Function("poly1305", &state, &in, &size)
	h, r, r5, d, at := f.Locals(I64, 5), f.Locals(I64, 5), f.Locals(I64, 5), f.Locals(I64, 5), f.Local(I32)
	limb := func(x Code) Code { return And64(x, Int64(1<<26-1)) }
	carry := func(x Local) Code { return Shr64(x.Get(), Int64(26)) }

	f.Do(
		Unrolled(5, func(i int) Code {
			return Seq(
				h[i].Set(LoadWide(state.Get(), 4*i)),
				r[i].Set(LoadWide(state.Get(), 20+4*i)),
				r5[i].Set(Mul64(r[i].Get(), Int64(5))),
			)
		}),
		For(at, size.Get(), 16,
			Unrolled(5, func(i int) Code {
				bits := limb(Shr64(LoadWide(Add(in.Get(), at.Get()), 3*i), Int64(int64(2*i))))
				if i == 4 { // with the bit that ends every block
					bits = Or64(bits, Int64(1<<24))
				}
				return h[i].Set(Add64(h[i].Get(), bits))
			}),
			// d = h·r, where 2¹³⁰ = 5.
			Unrolled(5, func(i int) Code {
				sum := Mul64(h[0].Get(), r[i].Get())
				for j := 1; j < 5; j++ {
					if j <= i {
						sum = Add64(sum, Mul64(h[j].Get(), r[i-j].Get()))
					} else {
						sum = Add64(sum, Mul64(h[j].Get(), r5[5+i-j].Get()))
					}
				}
				return d[i].Set(sum)
			}),
			Unrolled(4, func(i int) Code {
				return Seq(d[i+1].Set(Add64(d[i+1].Get(), carry(d[i]))), h[i].Set(limb(d[i].Get())))
			}),
			h[4].Set(limb(d[4].Get())),
			h[0].Set(Add64(h[0].Get(), Mul64(carry(d[4]), Int64(5)))),
			h[1].Set(Add64(h[1].Get(), carry(h[0]))),
			h[0].Set(limb(h[0].Get()))),
		Unrolled(5, func(i int) Code { return StoreNarrow(state.Get(), 4*i, h[i].Get()) }))
}
