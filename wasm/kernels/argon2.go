package main

import . "rescate/wasm/internal/asm"

// The first blocks of memory are the kernel's own. wasm/host/kdf-kernel.js puts the work area after them.
const (
	blockSize    = 1024
	rowsBlock    = 0 * blockSize // a block between its row and column rounds
	zeroBlock    = 1 * blockSize
	counterBlock = 2 * blockSize
	addressBlock = 3 * blockSize
	workArea     = 4 * blockSize
)

// argon2 exports argon2Segment, which mirrors filling.fillSegment in package crypt.
func argon2(m *Module) {
	overwrite, accumulate := compress(m, false), compress(m, true)

	var pass, slice, lane, passes, lanes, laneLength, kind, version Local
	f := m.Function("argon2Segment", &pass, &slice, &lane, &passes, &lanes, &laneLength, &kind, &version)
	local := func() Local { return f.Local(I32) }
	segment, opening, independent, keep := local(), local(), local(), local()
	first, i, column := local(), local(), local()
	previous, current, random, otherLane, window, reference := local(), local(), local(), local(), local(), local()
	block := func(lane, column Code) Code {
		return Add(Int(workArea), Shl(Add(Mul(lane, laneLength.Get()), column), Int(10)))
	}
	highProduct := func(a, b Code) Code { return Narrow(Shr64(Mul64(Widen(a), Widen(b)), Int64(32))) }
	blockCount := Mul(lanes.Get(), laneLength.Get())
	counterWords := []Code{pass.Get(), lane.Get(), slice.Get(), blockCount, passes.Get(), kind.Get(), Int(0)}

	// Section 3.4.2: which blocks may be referred to, and which of them the random word picks.
	isOwnLane := Equal(otherLane.Get(), lane.Get())
	windowChange := Select(Sub(i.Get(), Int(1)), Sub(Int(0), IsZero(i.Get())), isOwnLane)
	windowStart := Select(Mul(Add(slice.Get(), Int(1)), segment.Get()), Int(0), pass.Get())
	randomSquared := highProduct(Load(random.Get(), 0), Load(random.Get(), 0))

	f.Do(
		segment.Set(Shr(laneLength.Get(), Int(2))),
		opening.Set(IsZero(Or(pass.Get(), slice.Get()))),
		independent.Set(And(Equal(kind.Get(), Int(2)), And(IsZero(pass.Get()), Less(slice.Get(), Int(2))))),
		keep.Set(And(Less(Int(0), pass.Get()), Less(Int(0x10), version.Get()))),
		Unrolled(len(counterWords), func(n int) Code { return Store(Int(counterBlock), 8*n, counterWords[n]) }),
		first.Set(Shl(opening.Get(), Int(1))),
		i.Set(first.Get()),
		While(Less(i.Get(), segment.Get()),
			column.Set(Add(Mul(slice.Get(), segment.Get()), i.Get())),
			current.Set(block(lane.Get(), column.Get())),
			previous.Set(block(lane.Get(), Sub(Select(column.Get(), laneLength.Get(), column.Get()), Int(1)))),
			random.Set(previous.Get()),
			If(independent.Get(),
				If(Or(Equal(i.Get(), first.Get()), IsZero(And(i.Get(), Int(127)))),
					Store(Int(counterBlock), 48, Add(Load(Int(counterBlock), 48), Int(1))),
					overwrite.Call(Int(addressBlock), Int(counterBlock), Int(zeroBlock)),
					overwrite.Call(Int(addressBlock), Int(addressBlock), Int(zeroBlock))),
				random.Set(Add(Int(addressBlock), Shl(And(i.Get(), Int(127)), Int(3))))),

			otherLane.Set(Select(lane.Get(), Rem(Load(random.Get(), 4), lanes.Get()), opening.Get())),
			window.Set(Mul(segment.Get(), Select(Int(3), slice.Get(), pass.Get()))),
			window.Set(Add(window.Get(), windowChange)),
			reference.Set(Sub(Sub(window.Get(), Int(1)), highProduct(window.Get(), randomSquared))),
			reference.Set(Add(reference.Get(), windowStart)),
			reference.Set(block(otherLane.Get(), Rem(reference.Get(), laneLength.Get()))),

			If(keep.Get(), accumulate.Call(current.Get(), previous.Get(), reference.Get())),
			If(IsZero(keep.Get()), overwrite.Call(current.Get(), previous.Get(), reference.Get())),
			i.Advance(1)),
	)
}

// compress adds the function G(out, x, y), which XORs into out's old value if keep is set.
func compress(m *Module, keep bool) *Function {
	var out, x, y Local
	f := m.Function("", &out, &x, &y)
	at, r := f.Local(I32), newRounds(f)
	plus := func(base Local) Code { return Add(base.Get(), at.Get()) }

	// y lies anywhere in memory: ask for all its cache lines at once, and not one wait after another.
	f.Do(Unrolled(blockSize/64, func(line int) Code { return Store(Int(rowsBlock), 0, Load(y.Get(), 64*line)) }))
	f.Do(For(at, Int(blockSize), 128*len(r.states),
		r.each(func(v Local, state, n int) Code {
			offset, kept := 128*state+16*n, v.Get()
			if keep {
				kept = XorV(kept, LoadV(plus(out), offset))
			}
			return Seq(v.Set(XorV(LoadV(plus(x), offset), LoadV(plus(y), offset))), StoreV(plus(out), offset, kept))
		}),
		r.permute(),
		r.each(func(v Local, state, n int) Code { return StoreV(at.Get(), rowsBlock+128*state+16*n, v.Get()) }),
	))
	f.Do(For(at, Int(128), 16*len(r.states),
		r.each(func(v Local, state, n int) Code { return v.Set(LoadV(at.Get(), rowsBlock+16*state+128*n)) }),
		r.permute(),
		r.each(func(v Local, state, n int) Code {
			return StoreV(plus(out), 16*state+128*n, XorV(v.Get(), LoadV(plus(out), 16*state+128*n)))
		}),
	))
	return f
}
