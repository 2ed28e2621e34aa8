package repair

import "encoding/binary"

// An element of GHASH's field, GF(2¹²⁸), in GCM's bit order. The arithmetic is
// not constant-time: it runs on a damaged vault, on its owner's own computer.
type element struct{ high, low uint64 }

func elementOf(block []byte) element {
	return element{binary.BigEndian.Uint64(block), binary.BigEndian.Uint64(block[8:])}
}

func (x element) block() (block [16]byte) {
	binary.BigEndian.PutUint64(block[:], x.high)
	binary.BigEndian.PutUint64(block[8:], x.low)
	return block
}

func (x element) bytes() []byte {
	block := x.block()
	return block[:]
}

func (x element) plus(y element) element { return element{x.high ^ y.high, x.low ^ y.low} }

// times is algorithm 1 of NIST SP 800-38D.
func (x element) times(y element) (product element) {
	for range 128 {
		if x.high>>63 == 1 {
			product = product.plus(y)
		}
		x = element{x.high<<1 | x.low>>63, x.low << 1}
		y = element{y.high>>1 ^ -(y.low&1)&(0xe1<<56), y.low>>1 | y.high<<63}
	}
	return product
}

// inverse raises x to the power 2¹²⁸ − 2.
func (x element) inverse() element {
	result := element{high: 1 << 63}
	for range 127 {
		x = x.times(x)
		result = result.times(x)
	}
	return result
}

// A linearMap applies a linear function a byte at a time.
type linearMap [16][256]element

func tabulate(linear func(element) element) *linearMap {
	m := new(linearMap)
	for place := range m {
		for bit := 1; bit < 256; bit <<= 1 {
			var unit [16]byte
			unit[place] = byte(bit)
			image := linear(elementOf(unit[:]))
			for rest := range bit {
				m[place][bit|rest] = image.plus(m[place][rest])
			}
		}
	}
	return m
}

func (m *linearMap) apply(x element) (y element) {
	for i := range 8 {
		y = y.plus(m[i][byte(x.high>>(56-8*i))]).plus(m[8+i][byte(x.low>>(56-8*i))])
	}
	return y
}
