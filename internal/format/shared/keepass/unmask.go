package keepass

import (
	"bytes"
	"crypto/cipher"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"rescate/internal/repair/inflate"
	"rescate/internal/repair/markup"
)

const base64Digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/"

// A masked value is a protected one after a hole. Its place in the key stream is unknown, as are some of its digits.
type masked struct {
	inflate.Piece      // its base64
	followsGap    bool // other protected values may be lost just before it
	// These are set once it has been placed.
	stream     []byte
	isSizeSure bool
}

// sizes lists how many bytes the value may have, the fewest first. It is empty if its base64 has no sure length.
func (m *masked) sizes() (sizes []int) {
	count := len(m.Bytes)
	if count == 0 || count%4 != 0 || slices.Contains(m.Variables, markup.Doubt) {
		return nil
	}
	mayBe := func(at int, isPadding bool) bool { return m.Variables[at] != 0 || (m.Bytes[at] == '=') == isPadding }
	for padding := 2; padding >= 0; padding-- {
		if mayBe(count-1, padding > 0) && mayBe(count-2, padding > 1) {
			sizes = append(sizes, count/4*3-padding)
		}
	}
	return sizes
}

// byteAt unmasks one byte, which two neighbouring digits make up.
func (m *masked) byteAt(i int, stream []byte) (value byte, isKnown bool) {
	at := i + i/3
	high, low := strings.IndexByte(base64Digits, m.Bytes[at]), strings.IndexByte(base64Digits, m.Bytes[at+1])
	if high < 0 || low < 0 { // as an unknown digit is zero
		return 0, false
	}
	return byte((high<<6|low)>>(4-2*(i%3))) ^ stream[i], true
}

// text unmasks the value. Part of a character counts as unknown.
func (m *masked) text(stream []byte) string {
	var plain []byte
	for i := range stream {
		if value, isKnown := m.byteAt(i, stream); isKnown {
			plain = append(plain, value)
		} else {
			plain = append(plain, inflate.Unknown...)
		}
	}
	return string(bytes.ToValidUTF8(plain, []byte(inflate.Unknown)))
}

func isControl(c byte) bool { return c < ' ' && c != '\t' && c != '\n' && c != '\r' || c == 0x7f }

// evidence returns the bits that speak for this key stream, or -1 if it does not give text.
func (m *masked) evidence(stream []byte) float64 {
	const ofOneByte = 1.3 // a random byte is text 4 times in 10
	var run []byte
	count := 0
	for i := range stream {
		value, isKnown := m.byteAt(i, stream)
		// It may be the rest of a character whose start is unknown.
		isLoose := count < i && len(run) == 0 && !utf8.RuneStart(value)
		if !isKnown || isLoose {
			run = run[:0]
			continue
		}
		run = append(run, value)
		if !utf8.FullRune(run) {
			continue
		}
		if !utf8.Valid(run) || isControl(value) {
			return -1
		}
		count += len(run)
		run = run[:0]
	}
	if len(run) > 0 {
		return -1
	}
	return ofOneByte * float64(count)
}

// An unmasker finds the place of each value in the key stream: it is where that value and the next ones are text.
type unmasker struct {
	values []*masked
	mask   cipher.Stream
	stream []byte // all of it so far
	effort int    // how many more times it may test a value
}

func (u *unmasker) streamAt(offset, size int) []byte {
	if lacking := offset + size - len(u.stream); lacking > 0 {
		more := make([]byte, lacking+len(u.stream))
		u.mask.XORKeyStream(more, more)
		u.stream = append(u.stream, more...)
	}
	return u.stream[offset : offset+size]
}

// evidenceFrom adds up the evidence of the values from i on, until it has enough.
func (u *unmasker) evidenceFrom(i, offset int, enough float64, depth int) (best float64) {
	if i == len(u.values) || depth == 0 {
		return 0
	}
	for _, size := range u.values[i].sizes() {
		u.effort--
		own := u.values[i].evidence(u.streamAt(offset, size))
		if own >= 0 && own < enough && i+1 < len(u.values) && !u.values[i+1].followsGap {
			own += u.evidenceFrom(i+1, offset+size, enough-own, depth-1)
		}
		best = max(best, own)
	}
	return best
}

const (
	convincing = 18 // bits
	lookAhead  = 6  // values
)

// place goes through the values. The first lies at offset, or up to reach bytes after it.
func (u *unmasker) place(offset, reach int) {
	isInStep := false
	for i, value := range u.values {
		if !isInStep || value.followsGap || !u.fits(value, offset) {
			found, exists := u.search(i, offset, reach)
			isInStep = exists
			if !exists {
				continue
			}
			offset = found
		}
		size, isSure := u.sizeOf(i, offset)
		value.stream, value.isSizeSure = u.streamAt(offset, size), isSure
		offset += size
		isInStep = isSure
	}
}

func (u *unmasker) fits(value *masked, offset int) bool {
	givesText := func(size int) bool { return value.evidence(u.streamAt(offset, size)) >= 0 }
	return slices.ContainsFunc(value.sizes(), givesText)
}

// search asks for more evidence the more places it has tried.
func (u *unmasker) search(i, from, reach int) (offset int, exists bool) {
	if u.values[i].sizes() == nil {
		return 0, false
	}
	for tried := 0; tried <= reach && u.effort > 0; tried++ {
		enough := convincing + math.Log2(float64(tried+1))
		if u.evidenceFrom(i, from+tried, enough, lookAhead) >= enough {
			return from + tried, true
		}
	}
	return 0, false
}

// sizeOf settles unknown padding by where the next value starts. Otherwise it returns the smallest size.
func (u *unmasker) sizeOf(i, offset int) (size int, isSure bool) {
	sizes := u.values[i].sizes()
	if len(sizes) == 1 || i+1 == len(u.values) || u.values[i+1].followsGap {
		return sizes[0], len(sizes) == 1
	}
	const enough = 12
	fitting := slices.DeleteFunc(slices.Clone(sizes), func(size int) bool {
		return u.evidenceFrom(i+1, offset+size, 2*enough, lookAhead) < enough
	})
	if len(fitting) != 1 {
		return sizes[0], false
	}
	return fitting[0], true
}

// plain returns a value with a mark for each character that is not established.
func (m *masked) plain() string {
	if m.stream == nil {
		return strings.Repeat(inflate.Unknown, min(max(len(m.Bytes)/4*3, 1), 20))
	}
	if !m.isSizeSure {
		return m.text(m.stream) + inflate.Unknown
	}
	return m.text(m.stream)
}
