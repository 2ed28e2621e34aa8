package repair

import (
	"encoding/binary"
	"math/bits"
)

// A residue is a number modulo 2¹³⁰ − 5, Poly1305's field, fully reduced.
// As with element, the arithmetic is not constant-time.
type residue struct{ low, high, top uint64 }

var prime = residue{1<<64 - 5, 1<<64 - 1, 3}

func residueOf(block [16]byte) residue {
	return residue{low: binary.LittleEndian.Uint64(block[:]), high: binary.LittleEndian.Uint64(block[8:])}
}

// block returns x modulo 2¹²⁸.
func (x residue) block() (block [16]byte) {
	binary.LittleEndian.PutUint64(block[:], x.low)
	binary.LittleEndian.PutUint64(block[8:], x.high)
	return block
}

func (x residue) add(y residue) (sum residue) {
	var carry uint64
	sum.low, carry = bits.Add64(x.low, y.low, 0)
	sum.high, carry = bits.Add64(x.high, y.high, carry)
	sum.top, _ = bits.Add64(x.top, y.top, carry)
	return sum
}

func (x residue) subtract(y residue) (difference residue, isNegative bool) {
	var borrow uint64
	difference.low, borrow = bits.Sub64(x.low, y.low, 0)
	difference.high, borrow = bits.Sub64(x.high, y.high, borrow)
	difference.top, borrow = bits.Sub64(x.top, y.top, borrow)
	return difference, borrow == 1
}

func (x residue) plus(y residue) residue {
	sum := x.add(y)
	if reduced, isNegative := sum.subtract(prime); !isNegative {
		return reduced
	}
	return sum
}

func (x residue) minus(y residue) residue {
	difference, isNegative := x.subtract(y)
	if isNegative {
		return difference.add(prime)
	}
	return difference
}

func (x residue) byteAt(place int) byte {
	return byte([3]uint64{x.low, x.high, x.top}[place/8] >> (place % 8 * 8))
}

func (x residue) times(y residue) (product residue) {
	for bit := range 130 {
		if y.byteAt(bit/8)>>(bit%8)&1 == 1 {
			product = product.plus(x)
		}
		x = x.plus(x)
	}
	return product
}

// inverse raises x to the power 2¹³⁰ − 7.
func (x residue) inverse() residue {
	exponent := prime.minus(residue{low: 2})
	result := residue{low: 1}
	for bit := range 130 {
		if exponent.byteAt(bit/8)>>(bit%8)&1 == 1 {
			result = result.times(x)
		}
		x = x.times(x)
	}
	return result
}

// A multiplier multiplies by one number, a byte at a time.
type multiplier [17][256]residue

func newMultiplier(factor residue) *multiplier {
	m := new(multiplier)
	for place := range m {
		for value := 1; value < 256; value++ {
			m[place][value] = m[place][value-1].plus(factor)
		}
		factor = m[place][255].plus(factor)
	}
	return m
}

func (m *multiplier) apply(x residue) (y residue) {
	for place := range m {
		y = y.plus(m[place][x.byteAt(place)])
	}
	return y
}
