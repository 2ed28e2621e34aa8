package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

const ymmSize = 32

// avx2 has registers for two rows or two columns at a time, and keeps the block on the stack.
func avx2() {
	rotations := map[int]operand.Mem{24: byteRotation("rotate24", 3), 16: byteRotation("rotate16", 2)}
	args := begin("compressAVX2")
	work := build.AllocLocal(blockSize)
	set := instructions{newVector: build.YMM, xor: xorAVX2, rotate: rotatorAVX2(rotations)}

	repeat("rows", 2*rowSize, blockSize, func(from func(operand.Mem) operand.Mem) {
		var rows [2]state
		for i := range 8 {
			v := build.YMM()
			build.VMOVDQU(from(args.x).Offset(i*ymmSize), v)
			build.VPXOR(from(args.y).Offset(i*ymmSize), v, v)
			rows[i/4][i%4] = v
		}
		set.permute(rows[:]...)
		for i := range 8 {
			build.VMOVDQU(rows[i/4][i%4], from(work).Offset(i*ymmSize))
		}
	})

	repeat("columns", ymmSize, rowSize, func(from func(operand.Mem) operand.Mem) {
		row := func(i int) operand.Mem { return from(work).Offset(i * rowSize) }
		var left, right state
		for i := range left {
			upper := build.YMM()
			build.VMOVDQU(row(2*i), upper)
			left[i], right[i] = exchangePairs(upper, row(2*i+1))
		}
		set.permute(left, right)
		for i := range left {
			upper, lower := exchangePairs(left[i], right[i])
			build.VMOVDQU(upper, row(2*i))
			build.VMOVDQU(lower, row(2*i+1))
		}
	})

	args.byKeep(func(keep bool) {
		for at := 0; at < blockSize; at += ymmSize {
			v := build.YMM()
			build.VMOVDQU(work.Offset(at), v)
			build.VPXOR(args.x.Offset(at), v, v)
			build.VPXOR(args.y.Offset(at), v, v)
			if keep {
				build.VPXOR(args.out.Offset(at), v, v)
			}
			build.VMOVDQU(v, args.out.Offset(at))
		}
	})
}

// repeat writes a loop over the offsets up to end. The body gets a function that adds the offset to an address.
func repeat(label string, step, end int, body func(from func(operand.Mem) operand.Mem)) {
	offset := build.GP64()
	build.XORQ(offset, offset)
	build.Label(label)
	body(func(m operand.Mem) operand.Mem { return m.Idx(offset, 1) })
	build.ADDQ(operand.U32(step), offset)
	build.CMPQ(offset, operand.U32(end))
	build.JB(operand.LabelRef(label))
}

// exchangePairs returns the first pairs of words of a and b, and their second pairs.
func exchangePairs(a vector, b operand.Op) (first, second vector) {
	first, second = build.YMM(), build.YMM()
	build.VPERM2I128(operand.U8(0x20), b, a, first)
	build.VPERM2I128(operand.U8(0x31), b, a, second)
	return first, second
}

func xorAVX2(operands ...operand.Op) { build.VPXOR(operands[0], operands[1], operands[2]) }

// rotatorAVX2 makes do without an instruction that rotates.
func rotatorAVX2(byBytes map[int]operand.Mem) func(v vector, bits int) {
	return func(v vector, bits int) {
		switch bits {
		case 32:
			build.VPSHUFD(order(1, 0, 3, 2), v, v)
		case 63:
			top := build.YMM()
			build.VPSRLQ(operand.U8(63), v, top)
			build.VPADDQ(v, v, v)
			build.VPXOR(top, v, v)
		default:
			build.VPSHUFB(byBytes[bits], v, v)
		}
	}
}

// byteRotation makes the table with which VPSHUFB rotates each word to the right by whole bytes.
func byteRotation(name string, count int) operand.Mem {
	table := build.GLOBL(name, build.RODATA|build.NOPTR)
	for word := range ymmSize / 8 {
		var places uint64
		for i := range 8 {
			places |= uint64(word%2*8+(i+count)%8) << (8 * i)
		}
		build.DATA(8*word, operand.U64(places))
	}
	return table
}
