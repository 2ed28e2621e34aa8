package crypt

import (
	"sync"

	"rescate/internal/crypt/blamka"
	"rescate/internal/work/memory"
)

// spareBlocks holds wiped work areas between the tries of a search. New memory would cost a fault for each page.
var spareBlocks sync.Pool

func takeBlocks(count int) ([]blamka.Block, error) {
	if spare, _ := spareBlocks.Get().(*[]blamka.Block); spare != nil && len(*spare) == count {
		return *spare, nil
	}
	if err := memory.Check(int64(count) * argon2BlockSize); err != nil {
		return nil, err
	}
	blocks := make([]blamka.Block, count)
	memory.PreferHugePages(blocks)
	return blocks, nil
}

// giveBack wipes a work area, and keeps it if more tries are likely to follow.
func (a Argon2Area) giveBack(blocks []blamka.Block) {
	clear(blocks)
	if !a.IsAlone {
		spareBlocks.Put(&blocks)
	}
}
