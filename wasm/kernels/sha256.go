package main

import (
	"math"
	"math/big"

	. "rescate/wasm/internal/asm"
)

// sha256Chain exports sha256Chain(digest, count), which replaces a digest count times with its own
// SHA-256 (FIPS 180-4). The digest is eight words, each little-endian.
func sha256Chain(m *Module) {
	var digest, count Local
	f := m.Function("sha256Chain", &digest, &count)
	v, w := f.Locals(I32, 8), f.Locals(I32, 16)
	initial, constants := rootsOfPrimes(8, math.Sqrt), rootsOfPrimes(64, math.Cbrt)
	padding := [8]int{0: math.MinInt32, 7: 256}
	word := func(t int) Code {
		switch {
		case t < 8:
			return Load(digest.Get(), 4*t)
		case t < 16:
			return Int(padding[t-8])
		}
		return oneWord.scheduled(w, t)
	}
	f.Do(For(f.Local(I32), count.Get(), 1,
		Unrolled(8, func(i int) Code { return v[i].Set(Int(initial[i])) }),
		Unrolled(64, func(t int) Code {
			return Seq(w[t%16].Set(word(t)), oneWord.round(v, t, Add(w[t%16].Get(), Int(constants[t]))))
		}),
		Unrolled(8, func(i int) Code { return Store(digest.Get(), 4*i, Add(v[i].Get(), Int(initial[i]))) })))
}

// words are the operations that SHA-256 needs, on plain words or on vectors of them.
type words struct {
	add, and, xor, shr Op
	rotateRight        func(x Code, bits int) Code
}

var oneWord = words{
	add:         Add,
	and:         And,
	xor:         Xor,
	shr:         Shr,
	rotateRight: func(x Code, bits int) Code { return RotateLeft(x, Int(32-bits)) },
}

// scheduled is word t of the message schedule, from the sixteen before it.
func (o words) scheduled(w []Local, t int) Code {
	back := func(n int) Code { return w[(t-n)%16].Get() }
	sigma0 := o.xor(o.rotations(back(15), 7, 18), o.shr(back(15), Int(3)))
	sigma1 := o.xor(o.rotations(back(2), 17, 19), o.shr(back(2), Int(10)))
	return o.add(o.add(back(16), sigma0), o.add(back(7), sigma1))
}

// round moves no variable: their names turn by one place instead.
func (o words) round(v []Local, t int, input Code) Code {
	named := func(place int) Local { return v[(place+7*t)%8] }
	a, b, c, d := named(0), named(1), named(2), named(3)
	e, f, g, h := named(4), named(5), named(6), named(7)
	choice := o.xor(g.Get(), o.and(e.Get(), o.xor(f.Get(), g.Get())))
	majority := o.xor(b.Get(), o.and(o.xor(a.Get(), b.Get()), o.xor(b.Get(), c.Get())))
	return Seq(
		h.Set(o.add(h.Get(), input)),
		h.Set(o.add(h.Get(), choice)),
		h.Set(o.add(h.Get(), o.rotations(e.Get(), 6, 11, 25))),
		d.Set(o.add(d.Get(), h.Get())),
		h.Set(o.add(h.Get(), majority)),
		h.Set(o.add(h.Get(), o.rotations(a.Get(), 2, 13, 22))),
	)
}

// rotations is the XOR of x turned right by each number of bits.
func (o words) rotations(x Code, bits ...int) Code {
	turned := o.rotateRight(x, bits[0])
	if len(bits) == 1 {
		return turned
	}
	return o.xor(turned, o.rotations(x, bits[1:]...))
}

// rootsOfPrimes returns the first 32 bits after the point in the roots of the first primes.
func rootsOfPrimes(count int, root func(float64) float64) (words []int) {
	for n := int64(2); len(words) < count; n++ {
		if big.NewInt(n).ProbablyPrime(0) {
			_, fraction := math.Modf(root(float64(n)))
			words = append(words, int(int32(uint32(fraction*(1<<32)))))
		}
	}
	return words
}
