package sevenzip

import (
	"math"
	"math/bits"

	"rescate/internal/format"
	"rescate/internal/outcome/budget"
)

// A checksum is a CRC that an archive need not have.
type checksum struct {
	value   uint32
	isKnown bool
}

func (c checksum) contradicts(sum uint32) bool { return c.isKnown && c.value != sum }

// fields reads the parts of a header. After the first fault all are zero, so a caller checks once.
type fields struct {
	*format.Cursor
	budget *budget.Budget
}

func (f fields) require(isValid bool) { f.Short = f.Short || !isValid }

// number reads up to nine bytes. The leading ones of the first byte count the bytes that follow.
func (f fields) number() uint64 {
	first := byte(f.Uint(1))
	following := bits.LeadingZeros8(^first)
	value := uint64(first&(0x7f>>following)) << (8 * following)
	for i, b := range f.Bytes(uint64(following)) {
		value |= uint64(b) << (8 * i)
	}
	if f.Short {
		return 0
	}
	return value
}

// size reads a length or an offset that is small enough to be added to another.
func (f fields) size() int64 { return f.upTo(largestSize) }

const largestSize = math.MaxInt64 / 4

func (f fields) upTo(most int64) int64 {
	value := f.number()
	f.require(most >= 0 && value <= uint64(most))
	if f.Short {
		return 0
	}
	return int64(value)
}

// count reads the length of a list, and pays for it. Each item takes at least a bit of what follows.
func (f fields) count(costOfEach int64) int {
	count := f.upTo(8*int64(len(f.Rest)) + 1)
	f.require(f.budget.Take(count*costOfEach) == nil)
	if f.Short {
		return 0
	}
	return int(count)
}

// next takes the next byte if it is that ID.
func (f fields) next(id byte) bool {
	isThere := !f.Short && len(f.Rest) > 0 && f.Rest[0] == id
	if isThere {
		f.Bytes(1)
	}
	return isThere
}

func (f fields) expect(id byte) { f.require(f.next(id)) }

// end passes over the properties that a later version may add to a list, each of which states its size.
func (f fields) end() {
	for f.number() != idEnd {
		f.Bytes(f.number())
	}
}

func (f fields) bitmap(count int) []bool {
	stored := f.Bytes(uint64(count+7) / 8)
	flags := make([]bool, count)
	for i := range min(count, 8*len(stored)) {
		flags[i] = stored[i/8]&(0x80>>(i%8)) != 0
	}
	return flags
}

// present reads which of count items have a value: all of them, or those in a bitmap.
func (f fields) present(count int) []bool {
	if f.Uint(1) == 0 {
		return f.bitmap(count)
	}
	flags := make([]bool, count)
	for i := range flags {
		flags[i] = true
	}
	return flags
}

func (f fields) checksums(count int) []checksum {
	sums := make([]checksum, count)
	for i, isKnown := range f.present(count) {
		if isKnown {
			sums[i] = checksum{uint32(f.Uint(4)), true}
		}
	}
	return sums
}
