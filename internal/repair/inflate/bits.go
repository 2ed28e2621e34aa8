package inflate

import "errors"

var (
	errInvalid = errors.New("not DEFLATE")
	errRanOut  = errors.New("the sound bytes have ended")
)

// A bitReader reads the bits of data from at, the lowest bit of each byte first. It keeps its first failure.
type bitReader struct {
	data []byte
	at   int64
	err  error
}

func (r *bitReader) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *bitReader) bit() int {
	if r.at>>3 >= int64(len(r.data)) {
		r.fail(errRanOut)
		return 0
	}
	bit := r.data[r.at>>3] >> (r.at & 7) & 1
	r.at++
	return int(bit)
}

func (r *bitReader) number(width int) (value int) {
	for i := range width {
		value |= r.bit() << i
	}
	return value
}

func (r *bitReader) alignToByte() { r.at = (r.at + 7) &^ 7 }

const longestCode = 15

// A code is a canonical Huffman code.
type code struct {
	counts  [longestCode + 1]int // of the symbols, by the length of their code
	symbols []uint16             // in the order of their codes
}

// newCode returns nil unless the lengths use up all codes. As in zlib, it allows no symbol, or one of one bit.
func newCode(lengths []uint8) *code {
	var counts [longestCode + 1]int
	for _, length := range lengths {
		counts[length]++
	}
	used := len(lengths) - counts[0]
	free := 1
	for _, count := range counts[1:] {
		free = 2*free - count
	}
	if free != 0 && used != 0 && (used != 1 || counts[1] != 1) {
		return nil
	}
	c := &code{counts: counts, symbols: make([]uint16, used)}
	var next [longestCode + 1]int
	for length := 1; length < longestCode; length++ {
		next[length+1] = next[length] + counts[length]
	}
	for symbol, length := range lengths {
		if length > 0 {
			c.symbols[next[length]] = uint16(symbol)
			next[length]++
		}
	}
	return c
}

func (r *bitReader) symbol(c *code) int {
	rank, shorter := 0, 0 // among the codes of one length; how many symbols have a shorter one
	for _, count := range c.counts[1:] {
		rank = 2*rank + r.bit()
		if rank < count {
			return int(c.symbols[shorter+rank])
		}
		rank -= count
		shorter += count
	}
	r.fail(errInvalid)
	return 0
}
