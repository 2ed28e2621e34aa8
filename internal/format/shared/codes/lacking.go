package codes

import (
	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// batches notices the links of an export that are not there.
type batches struct {
	order []batch
	seen  map[batch]map[uint64]bool // by index
}

type batch struct{ id, size uint64 }

func (b *batches) add(t transfer) {
	if t.index >= t.batchSize {
		return
	}
	if b.seen == nil {
		b.seen = map[batch]map[uint64]bool{}
	}
	key := batch{t.batch, t.batchSize}
	if b.seen[key] == nil {
		b.seen[key] = map[uint64]bool{}
		b.order = append(b.order, key)
	}
	b.seen[key][t.index] = true
}

func (b *batches) lacking() (notes []vault.Note) {
	for _, key := range b.order {
		if missing := key.size - uint64(len(b.seen[key])); missing > 0 {
			notes = append(notes, fault.Note("links-lacking", missing, key.size))
		}
	}
	return notes
}
