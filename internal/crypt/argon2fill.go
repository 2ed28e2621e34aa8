package crypt

import (
	"context"
	"encoding/binary"
	"math/bits"
	"runtime"

	"rescate/internal/work/parallel"
	"rescate/internal/work/progress"
)

type argon2Block [argon2BlockSize / 8]uint64

// Fill is the reference for [FastPaths.Argon2]: RFC 9106, section 3.2, steps 5 to 7.
func (a Argon2Area) Fill(ctx context.Context) ([]byte, error) {
	blocks := make([]argon2Block, a.Lanes*a.LaneLength)
	defer clear(blocks)
	for i := range 2 * a.Lanes {
		block := &blocks[i/2*a.LaneLength+i%2]
		stored := a.FirstBlocks[i*argon2BlockSize:]
		for j := range block {
			block[j] = binary.LittleEndian.Uint64(stored[8*j:])
		}
	}

	slices := 4 * a.Passes
	for step := range slices {
		if err := a.fillSlice(ctx, blocks, step/4, step%4); err != nil {
			return nil, err
		}
		if step%(slices/256+1) == 0 {
			progress.Report(ctx, progress.Derive, int64(step+1), int64(slices))
		}
	}

	last := make([]byte, 0, argon2BlockSize)
	for j := range blocks[0] {
		var word uint64
		for lane := range a.Lanes {
			word ^= blocks[(lane+1)*a.LaneLength-1][j]
		}
		last = binary.LittleEndian.AppendUint64(last, word)
	}
	return last, nil
}

func (a Argon2Area) fillSlice(ctx context.Context, blocks []argon2Block, pass, slice uint32) error {
	if cores := runtime.GOMAXPROCS(0); cores > 1 && a.Lanes > 1 && a.LaneLength > 256 {
		return parallel.Each(ctx, int(a.Lanes), cores, func(_ context.Context, lane int) error {
			a.fillSegment(blocks, pass, slice, uint32(lane))
			return nil
		})
	}
	for lane := range a.Lanes {
		a.fillSegment(blocks, pass, slice, lane)
	}
	return ctx.Err()
}

func (a Argon2Area) fillSegment(blocks []argon2Block, pass, slice, lane uint32) {
	segment := a.LaneLength / 4
	independent := a.Type == 2 && pass == 0 && slice < 2
	var zero, addresses argon2Block
	counter := argon2Block{
		uint64(pass),
		uint64(lane),
		uint64(slice),
		uint64(len(blocks)),
		uint64(a.Passes),
		uint64(a.Type),
	}

	first := uint32(0)
	if pass == 0 && slice == 0 {
		first = 2
	}
	row := blocks[lane*a.LaneLength:][:a.LaneLength]
	for i := first; i < segment; i++ {
		column := slice*segment + i
		previous := &row[(column+a.LaneLength-1)%a.LaneLength]
		random := previous[0]
		if independent {
			if i == first || i%128 == 0 {
				counter[6]++
				addresses.compress(&counter, &zero, false)
				addresses.compress(&addresses, &zero, false)
			}
			random = addresses[i%128]
		}
		other := &blocks[a.reference(random, pass, slice, lane, i)]
		keepsOldValue := pass > 0 && a.Version != 0x10
		row[column].compress(previous, other, keepsOldValue)
	}
}

// reference maps a pseudo-random word to a block that is already final (section 3.4.2).
func (a Argon2Area) reference(random uint64, pass, slice, lane, i uint32) uint32 {
	segment := a.LaneLength / 4
	otherLane := uint32(random>>32) % a.Lanes
	if pass == 0 && slice == 0 {
		otherLane = lane
	}
	start := uint32(0)
	window := slice * segment
	if pass > 0 {
		start = (slice + 1) * segment
		window = 3 * segment
	}
	if otherLane == lane {
		window += i - 1
	} else if i == 0 {
		window--
	}
	x := (random & 0xffffffff) * (random & 0xffffffff) >> 32
	back := uint32(uint64(window) * x >> 32)
	return otherLane*a.LaneLength + (start+window-1-back)%a.LaneLength
}

// compress sets b to G(x, y), XORed with b's old value if keep is set.
func (b *argon2Block) compress(x, y *argon2Block, keep bool) {
	var r argon2Block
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
		*b = argon2Block{}
	}
	for i := range b {
		b[i] ^= r[i] ^ z[i]
	}
}

// permute applies P to eight pairs of words that lie step apart.
func (b *argon2Block) permute(at, step int) {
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
