package inflate

import "slices"

// The kinds of block, by their numbers in RFC 1951.
const (
	stored = iota
	fixed
	dynamic
)

const (
	endOfBlock   = 256
	mostLiterals = 286
	mostDistance = 30
)

// A block is what the header of one says.
type block struct {
	kind                int
	isLast              bool
	literals, distances *code
	start, storedEnd    int64 // in bits
}

// A decoder is a place in a stream. A copy of it goes its own way.
type decoder struct {
	bitReader
	block    *block // nil between blocks
	tokens   int64  // that the latest block has had so far
	hasEnded bool
}

// A token is one byte, or else a copy of earlier text. One with no length stands for a header or the end of a block.
type token struct {
	length, distance int
	literal          byte
}

func (d *decoder) isDone() bool { return d.err != nil || d.hasEnded }

// next returns a token that is valid only if the decoder has not failed.
func (d *decoder) next() token {
	switch {
	case d.block == nil:
		if header := d.readHeader(); d.err == nil {
			d.block, d.tokens = header, 0
		}
		return token{}
	case d.block.kind != stored:
		return d.decode()
	case d.at < d.block.storedEnd:
		return token{length: 1, literal: byte(d.number(8))}
	}
	d.endBlock()
	return token{}
}

func (d *decoder) endBlock() {
	d.hasEnded = d.block.isLast
	d.block = nil
}

func (d *decoder) decode() token {
	d.tokens++
	symbol := d.symbol(d.block.literals)
	switch {
	case d.err != nil:
	case symbol < endOfBlock:
		return token{length: 1, literal: byte(symbol)}
	case symbol == endOfBlock:
		d.endBlock()
	case symbol >= mostLiterals:
		d.fail(errInvalid)
	default:
		length := d.readLength(symbol - endOfBlock - 1)
		return token{length: length, distance: d.readDistance()}
	}
	return token{}
}

// readLength and readDistance follow the tables of RFC 1951, section 3.2.5.
func (d *decoder) readLength(symbol int) int {
	const shortest, longest, symbolOfLongest = 3, 258, 28
	switch {
	case symbol < 8:
		return shortest + symbol
	case symbol == symbolOfLongest:
		return longest
	}
	extra := symbol/4 - 1
	return shortest + (4+symbol%4)<<extra + d.number(extra)
}

func (d *decoder) readDistance() int {
	symbol := d.symbol(d.block.distances)
	if symbol >= mostDistance {
		d.fail(errInvalid)
	}
	if symbol < 4 {
		return 1 + symbol
	}
	extra := symbol/2 - 1
	return 1 + (2+symbol%2)<<extra + d.number(extra)
}

var fixedLiterals = newCode(slices.Concat(same(8, 144), same(9, 112), same(7, 24), same(8, 8)))

var fixedDistances = newCode(same(5, 32))

func same(length uint8, count int) []uint8 { return slices.Repeat([]uint8{length}, count) }

func (d *decoder) readHeader() *block {
	b := &block{start: d.at}
	b.isLast = d.bit() == 1
	b.kind = d.number(2)
	switch b.kind {
	case stored:
		d.alignToByte()
		size := d.number(16)
		if d.number(16) != size^0xffff {
			d.fail(errInvalid)
		}
		b.storedEnd = d.at + 8*int64(size)
	case fixed:
		b.literals, b.distances = fixedLiterals, fixedDistances
	case dynamic:
		b.literals, b.distances = d.readCodes()
	default:
		d.fail(errInvalid)
	}
	return b
}

var orderOfLengths = [...]int{16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15}

func (d *decoder) readCodes() (literals, distances *code) {
	literalCount := 257 + d.number(5)
	distanceCount := 1 + d.number(5)
	var ofLengths [len(orderOfLengths)]uint8
	for _, symbol := range orderOfLengths[:4+d.number(4)] {
		ofLengths[symbol] = uint8(d.number(3))
	}
	lengthCode := newCode(ofLengths[:])
	if lengthCode == nil || literalCount > mostLiterals || distanceCount > mostDistance {
		d.fail(errInvalid)
		return nil, nil
	}
	lengths := d.readLengths(lengthCode, literalCount+distanceCount)
	if d.err != nil {
		return nil, nil
	}
	literals, distances = newCode(lengths[:literalCount]), newCode(lengths[literalCount:])
	if literals == nil || distances == nil || lengths[endOfBlock] == 0 {
		d.fail(errInvalid)
	}
	return literals, distances
}

func (d *decoder) readLengths(lengthCode *code, count int) (lengths []uint8) {
	const repeatLast, fewZeros, manyZeros = 16, 17, 18
	for len(lengths) < count && d.err == nil {
		switch symbol := d.symbol(lengthCode); {
		case symbol < repeatLast:
			lengths = append(lengths, uint8(symbol))
		case symbol == fewZeros:
			lengths = append(lengths, same(0, 3+d.number(3))...)
		case symbol == manyZeros:
			lengths = append(lengths, same(0, 11+d.number(7))...)
		case lengths == nil:
			d.fail(errInvalid)
		default:
			lengths = append(lengths, same(lengths[len(lengths)-1], 3+d.number(2))...)
		}
	}
	if len(lengths) > count {
		d.fail(errInvalid)
	}
	return lengths
}
