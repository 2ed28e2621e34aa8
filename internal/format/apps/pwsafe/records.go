package pwsafe

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"
	"slices"

	"rescate/internal/format"
	"rescate/internal/repair"
	"rescate/internal/text"
)

const (
	prefixSize  = 5 // a field's length and type
	typeEnd     = 0xff
	endOfRecord = "\x00\x00\x00\x00\xff"
)

type field struct {
	kind byte
	data []byte
}

// A record is the header or an entry.
type record struct {
	fields   []field
	isHeader bool
}

func (r record) get(kind byte) []byte {
	at := slices.IndexFunc(r.fields, func(f field) bool { return f.kind == kind })
	if at < 0 {
		return nil
	}
	return r.fields[at].data
}

// A body is the plaintext as records.
type body struct {
	records     []record // those that are whole
	isSound     bool     // nothing else lies between or after them
	soundLength int      // up to the first sign of damage
}

// split goes on after damage, from the next record's end.
func split(plain []byte) body {
	b := body{isSound: true, soundLength: len(plain)}
	next := record{isHeader: true}
	isLost := false
	for at := 0; at < len(plain); {
		c := format.LittleEndian(plain[at:])
		size := c.Uint(4)
		f := field{kind: byte(c.Uint(1))}
		f.data = c.Bytes(size)
		switch {
		case bytes.HasPrefix(plain[at:], []byte(endOfRecord)):
			if !isLost {
				b.records = append(b.records, next)
			}
			next, isLost = record{}, false
		case isLost || c.Short || f.kind == typeEnd:
			f.data = nil
			isLost, b.isSound = true, false
			b.soundLength = min(b.soundLength, at)
		default:
			next.fields = append(next.fields, f)
			if sound := text.SoundLength(f.data); !next.isHeader && holdsText(f.kind) && sound < len(f.data) {
				b.soundLength = min(b.soundLength, at+prefixSize+sound)
			}
		}
		at += (prefixSize + len(f.data) + blockSize - 1) / blockSize * blockSize
	}
	b.isSound = b.isSound && len(next.fields) == 0
	return b
}

// mac covers the values, but neither their types nor their lengths.
func (b body) mac(key []byte) []byte {
	mac := hmac.New(sha256.New, key)
	for _, r := range b.records {
		for _, f := range r.fields {
			mac.Write(f.data)
		}
	}
	return mac.Sum(nil)
}

// weakBlocks lists the blocks of a sound body in which few bytes are bound. A wrong change to a block
// turns all of its plaintext to noise, but only a length, a value or the mark of a record's end shows that.
// If it goes unnoticed, it can change the type of this field or of the next.
func (b body) weakBlocks() (weak []repair.Weak) {
	const lengthSize = 4
	at := int64(headerSize)
	addBlocks := func(size, boundInLast int) {
		at += int64((size + blockSize - 1) / blockSize * blockSize)
		weak = append(weak, repair.Weak{Span: repair.Span{Start: at - blockSize, End: at}, Bits: 8 * boundInLast})
	}
	for _, r := range b.records {
		for _, f := range r.fields {
			size := prefixSize + len(f.data)
			if size <= blockSize {
				addBlocks(size, lengthSize+len(f.data))
			} else {
				addBlocks(size, (size-1)%blockSize+1)
			}
		}
		addBlocks(prefixSize, len(endOfRecord))
	}
	return weak
}
