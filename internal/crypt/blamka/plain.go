package blamka

import "math/bits"

func compressPlain(out, x, y *Block, keep bool) {
	var r Block
	for i := range r {
		r[i] = x[i] ^ y[i]
	}
	z := r
	for row := range 8 {
		z.permute(16*row, 2)
	}
	for column := range 8 {
		z.permute(2*column, 16)
	}
	if !keep {
		*out = Block{}
	}
	for i := range out {
		out[i] ^= r[i] ^ z[i]
	}
}

// permute applies P to eight pairs of words that lie step apart.
func (b *Block) permute(at, step int) {
	word := func(n int) *uint64 { return &b[(at+n/2*step+n%2)&127] }
	v0, v4, v8, v12 := mixWords(*word(0), *word(4), *word(8), *word(12))
	v1, v5, v9, v13 := mixWords(*word(1), *word(5), *word(9), *word(13))
	v2, v6, v10, v14 := mixWords(*word(2), *word(6), *word(10), *word(14))
	v3, v7, v11, v15 := mixWords(*word(3), *word(7), *word(11), *word(15))
	*word(0), *word(5), *word(10), *word(15) = mixWords(v0, v5, v10, v15)
	*word(1), *word(6), *word(11), *word(12) = mixWords(v1, v6, v11, v12)
	*word(2), *word(7), *word(8), *word(13) = mixWords(v2, v7, v8, v13)
	*word(3), *word(4), *word(9), *word(14) = mixWords(v3, v4, v9, v14)
}

func mixWords(a, b, c, d uint64) (uint64, uint64, uint64, uint64) {
	a = multiplyAdd(a, b)
	d = bits.RotateLeft64(d^a, -32)
	c = multiplyAdd(c, d)
	b = bits.RotateLeft64(b^c, -24)
	a = multiplyAdd(a, b)
	d = bits.RotateLeft64(d^a, -16)
	c = multiplyAdd(c, d)
	b = bits.RotateLeft64(b^c, -63)
	return a, b, c, d
}

func multiplyAdd(x, y uint64) uint64 { return x + y + 2*uint64(uint32(x))*uint64(uint32(y)) }
