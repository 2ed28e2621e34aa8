package freeotp

import (
	"bytes"
	"unicode/utf16"
	"unicode/utf8"

	"rescate/internal/format"
	"rescate/internal/repair"
)

// The backup is a HashMap of strings, as Java serialises one.
const (
	magic      = "\xac\xed\x00\x05\x73\x72\x00\x11java.util.HashMap"
	stringMark = 0x74
	longMark   = 0x7c // a string of 64 KiB or more
	endMark    = 0x78
	sizesMark  = "\x77\x08"
)

// A pair is a key and its value, and where the two are stored.
type pair struct {
	key   string
	value []byte
	repair.Span
}

// A javaMap is the pairs that could be read, and the places between them that could not.
type javaMap struct {
	pairs     []pair
	broken    []repair.Span
	headerEnd int64
	end       int64
	// hasLostMuch is set after a hole or a cut, which no small change can undo.
	hasLostMuch bool
}

// parseMap reads on after damage, from the next key of a kind that it knows.
func parseMap(data []byte) (m javaMap) {
	at, count := parseHeader(data)
	if count < 0 {
		at = nextKey(data, 0)
		m.broken = repair.First(int64(at))
	}
	m.headerEnd = int64(at)
	m.end = int64(len(data))
	lastStart := at
	for {
		mayEndHere := len(m.pairs) == count || m.broken != nil
		if mayEndHere && at < len(data) && data[at] == endMark {
			m.end = int64(at + 1)
			m.hasLostMuch = repair.HasHole(data[:at])
			return m
		}
		if p, found := pairAt(data, at); found {
			m.pairs = append(m.pairs, p)
			lastStart = at
			at = int(p.End)
			continue
		}
		at = nextKey(data, at+1)
		// The fault may be a length in the pair before.
		m.broken = append(m.broken, repair.Span{Start: int64(lastStart), End: int64(at)})
		if at == len(data) {
			isCut := len(m.pairs) < count && data[at-1] != endMark
			m.hasLostMuch = isCut || repair.HasHole(data)
			return m
		}
		lastStart = at
	}
}

// parseHeader returns where the pairs start and how many there are, or a count of -1.
func parseHeader(data []byte) (start, count int) {
	const classIDAndFlags, classEnd, fieldSize, capacity = 9, 2, 4, 4
	c := format.BigEndian(data)
	c.Bytes(uint64(len(magic)) + classIDAndFlags)
	fields := c.Uint(2)
	for range fields {
		c.Bytes(1) // its type
		c.Sized(2) // its name
	}
	c.Bytes(classEnd + fields*fieldSize)
	hasSizes := string(c.Bytes(2)) == sizesMark
	c.Bytes(capacity)
	pairs := c.Uint(4)
	if c.Short || !hasSizes || pairs > uint64(len(data)) {
		return 0, -1
	}
	return len(data) - len(c.Rest), int(pairs)
}

// pairAt takes a value only if it ends as JSON does, so that a wrong length swallows no other pair.
func pairAt(data []byte, at int) (p pair, found bool) {
	c := format.BigEndian(data[at:])
	p.key = string(takeString(c))
	p.value = takeString(c)
	p.Span = repair.Span{Start: int64(at), End: int64(len(data) - len(c.Rest))}
	const longestKey = 255
	isCutJSON := bytes.HasPrefix(p.value, []byte("{")) && !bytes.HasSuffix(p.value, []byte("}"))
	return p, !c.Short && !isCutJSON && len(p.key) <= longestKey
}

func takeString(c *format.Cursor) []byte {
	switch c.Uint(1) {
	case stringMark:
		return fromModifiedUTF8(c.Sized(2))
	case longMark:
		return fromModifiedUTF8(c.Sized(8))
	}
	c.Short = true
	return nil
}

// nextKey returns where the next likely key starts, or the end of data.
func nextKey(data []byte, from int) int {
	const uuidSize = 36
	for at := from; at+3 < len(data); at++ {
		size := int(data[at+2])
		isKeySize := size == len(masterKeyName) || size == uuidSize || size == uuidSize+len(settingsSuffix)
		valueStart := at + 3 + size
		hasValue := valueStart < len(data) && data[valueStart] == stringMark
		if data[at] == stringMark && data[at+1] == 0 && isKeySize && hasValue {
			return at
		}
	}
	return len(data)
}

// fromModifiedUTF8 joins the two halves in which Java writes a character above U+FFFF.
func fromModifiedUTF8(stored []byte) []byte {
	const surrogateLead, pairSize = 0xed, 6
	if bytes.IndexByte(stored, surrogateLead) < 0 {
		return stored
	}
	half := func(b []byte) rune { return 0xd000 | rune(b[1]&0x3f)<<6 | rune(b[2]&0x3f) }
	var plain []byte
	for len(stored) > 0 {
		joined := utf8.RuneError
		if len(stored) >= pairSize && stored[0] == surrogateLead && stored[3] == surrogateLead {
			joined = utf16.DecodeRune(half(stored), half(stored[3:]))
		}
		if joined == utf8.RuneError {
			plain = append(plain, stored[0])
			stored = stored[1:]
		} else {
			plain = utf8.AppendRune(plain, joined)
			stored = stored[pairSize:]
		}
	}
	return plain
}
