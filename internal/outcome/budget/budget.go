// Package budget bounds the sum of what one vault may cost. A limit for each part does not do that:
// a small file can hold many parts, each of them just under its limit.
//
// Whatever makes more out of less draws on the budget first: a decompressor, a parser, a reader that copies.
// The costs are counted, not measured, so a vault is refused at the same place on any computer.
package budget

import (
	"sync/atomic"

	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// What things cost, in bytes. Each allows for lists that grow, and for garbage that is not yet collected.
const (
	Value = 256  // a field, with the value of JSON that it is made from
	Entry = 1280 // an entry, an earlier version, a folder or a file
)

// A Budget is safe for parallel use. The zero value suits a vault of no size.
type Budget struct {
	name     string
	size     int64 // of the vault, as it is stored
	beyond   int64 // what it has cost already to unpack it
	unpacked atomic.Int64
	taken    atomic.Int64
	isPassed atomic.Bool
}

// For returns the budget of a file with that name and size.
func For(name string, size int64) *Budget { return &Budget{name: name, size: size} }

// ForUnpacked returns the budget of a vault that came out of an archive of packed bytes.
// Whatever it has beyond a plausible size is taken from its budget.
func ForUnpacked(name string, packed, size int64) *Budget {
	plausible := Plausible(packed, size)
	return &Budget{name: name, size: plausible, beyond: size - plausible}
}

// Separate returns a budget for one short text, whose length is bounded already.
func Separate() *Budget { return &Budget{} }

// PaidFor returns a budget that cannot be used up, for parsing again what an open has paid for.
func PaidFor() *Budget { return &Budget{size: 1 << 50} }

// Unpacked raises the budget for content that was compressed, as if it had been stored as it is.
// That holds only as far as real vaults compress.
func (b *Budget) Unpacked(size int64) { b.unpacked.Add(size) }

// Plausible returns as much of size as real content of packed bytes may unpack to.
func Plausible(packed, size int64) int64 { return min(size, packed*limit.UsualExpansion) }

// Fresh returns an unused budget of the same size, for work whose result is thrown away.
func (b *Budget) Fresh() *Budget {
	fresh := &Budget{name: b.name, size: b.size, beyond: b.beyond}
	fresh.unpacked.Store(b.unpacked.Load())
	return fresh
}

func (b *Budget) total() int64 {
	size := max(b.size, Plausible(b.size, b.unpacked.Load()))
	return max(limit.Budget+limit.BudgetPerByte*size-b.beyond, 0)
}

// Left returns how much can still be taken.
func (b *Budget) Left() int64 { return b.total() - b.taken.Load() }

// Take draws on the budget. If too little is left, it takes nothing and fails.
func (b *Budget) Take(size int64) error {
	if b.taken.Add(size) <= b.total() {
		return nil
	}
	b.taken.Add(-size)
	b.isPassed.Store(true)
	return b.refusal()
}

// Spend is Take for work that has been done. It counts even if it is too much, so that it is not done again.
func (b *Budget) Spend(size int64) error {
	b.taken.Add(size)
	return b.Take(0)
}

// Release gives back what was taken for memory that is no longer held.
// An eighth stays taken, because filling that memory was work.
func (b *Budget) Release(size int64) { b.taken.Add(-(size - size/8)) }

// Err fails if any Take has. A reader may pass over a part that it cannot parse, so the caller must ask at the end.
func (b *Budget) Err() error {
	if b.isPassed.Load() {
		return b.refusal()
	}
	return nil
}

func (b *Budget) refusal() error {
	return fault.RuleOut(fault.Repair, fault.TooLarge("over-budget", b.name, limit.MiB(b.total())))
}
