package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

const zmmSize = 64

// avx512 keeps the whole block in 16 registers, as four states of two rows or two columns.
func avx512() {
	args := begin("compressAVX512")
	set := instructions{
		newVector: build.ZMM,
		xor:       build.VPXORQ,
		rotate:    func(v vector, bits int) { build.VPRORQ(operand.U8(bits), v, v) },
	}

	var rows, columns [4]state
	for i := range rows {
		var stored state
		for j := range stored {
			at := (4*i + j) * zmmSize
			stored[j] = build.ZMM()
			build.VMOVDQU64(args.x.Offset(at), stored[j])
			build.VPXORQ(args.y.Offset(at), stored[j], stored[j])
		}
		rows[i][0], rows[i][1] = exchangeHalves(stored[0], stored[2])
		rows[i][2], rows[i][3] = exchangeHalves(stored[1], stored[3])
	}
	set.permute(rows[:]...)

	transpose(&columns, &rows)
	set.permute(columns[:]...)
	transpose(&rows, &columns)

	var permuted []vector
	for _, s := range rows {
		var stored state
		stored[0], stored[2] = exchangeHalves(s[0], s[1])
		stored[1], stored[3] = exchangeHalves(s[2], s[3])
		permuted = append(permuted, stored[:]...)
	}
	args.byKeep(func(keep bool) {
		for i, v := range permuted {
			at := i * zmmSize
			build.VPXORQ(args.x.Offset(at), v, v)
			build.VPXORQ(args.y.Offset(at), v, v)
			if keep {
				build.VPXORQ(args.out.Offset(at), v, v)
			}
			build.VMOVDQU64(v, args.out.Offset(at))
		}
	})
}

// exchangeHalves returns the low halves of a and b, and their high halves.
func exchangeHalves(a, b vector) (low, high vector) {
	low, high = build.ZMM(), build.ZMM()
	build.VSHUFI64X2(order(0, 1, 0, 1), b, a, low)
	build.VSHUFI64X2(order(2, 3, 2, 3), b, a, high)
	return low, high
}

// transpose turns rows into columns, or back. Each vector is a square of 2 × 2 pairs, and is transposed too.
func transpose(to, from *[4]state) {
	for i, s := range from {
		for j, v := range s {
			build.VSHUFI64X2(order(0, 2, 1, 3), v, v, v)
			to[j][i] = v
		}
	}
}
