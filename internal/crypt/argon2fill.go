package crypt

import (
	"context"
	"encoding/binary"
	"runtime"

	"rescate/internal/crypt/blamka"
	"rescate/internal/work/parallel"
	"rescate/internal/work/progress"
)

// A filling is one run over a work area.
type filling struct {
	Argon2Area
	blamka.Kernel
	blocks []blamka.Block
}

// fill is the reference for [FastPaths.Argon2]: RFC 9106, section 3.2, steps 5 to 7.
func (a Argon2Area) fill(ctx context.Context, kernel blamka.Kernel) ([]byte, error) {
	blocks, err := takeBlocks(int(a.Lanes * a.LaneLength))
	if err != nil {
		return nil, err
	}
	defer a.giveBack(blocks)
	f := &filling{a, kernel, blocks}
	for i := range 2 * a.Lanes {
		block := &blocks[i/2*a.LaneLength+i%2]
		stored := a.FirstBlocks[i*argon2BlockSize:]
		for j := range block {
			block[j] = binary.LittleEndian.Uint64(stored[8*j:])
		}
	}

	slices := 4 * a.Passes
	for step := range slices {
		if err := f.fillSlice(ctx, step/4, step%4); err != nil {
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

func (f *filling) fillSlice(ctx context.Context, pass, slice uint32) error {
	if cores := runtime.GOMAXPROCS(0); cores > 1 && f.Lanes > 1 && f.LaneLength > 256 {
		return parallel.Each(ctx, int(f.Lanes), cores, func(_ context.Context, lane int) error {
			f.fillSegment(pass, slice, uint32(lane))
			return nil
		})
	}
	for lane := range f.Lanes {
		f.fillSegment(pass, slice, lane)
	}
	return ctx.Err()
}

func (f *filling) fillSegment(pass, slice, lane uint32) {
	segment := f.LaneLength / 4
	independent := f.Type == 2 && pass == 0 && slice < 2
	var zero, addresses blamka.Block
	counter := blamka.Block{
		uint64(pass),
		uint64(lane),
		uint64(slice),
		uint64(len(f.blocks)),
		uint64(f.Passes),
		uint64(f.Type),
	}

	first := uint32(0)
	if pass == 0 && slice == 0 {
		first = 2
	}
	row := f.blocks[lane*f.LaneLength:][:f.LaneLength]
	for i := first; i < segment; i++ {
		column := slice*segment + i
		previous := &row[(column+f.LaneLength-1)%f.LaneLength]
		random := previous[0]
		if independent {
			if i == first || i%128 == 0 {
				counter[6]++
				f.Compress(&addresses, &counter, &zero, false)
				f.Compress(&addresses, &addresses, &zero, false)
			}
			random = addresses[i%128]
		}
		other := &f.blocks[f.reference(random, pass, slice, lane, i)]
		keepsOldValue := pass > 0 && f.Version != 0x10
		f.Compress(&row[column], previous, other, keepsOldValue)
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
