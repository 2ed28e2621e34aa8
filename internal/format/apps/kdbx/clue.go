package kdbx

import (
	"crypto/hmac"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"sort"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
	"rescate/internal/text"
	"rescate/internal/text/xmltree"
)

// clue points to the first bad block: to its frame, and to where its content stops being XML.
func (l *locked) clue(k keys, stored []byte, b body) repair.Clue {
	base := l.size // of the stream of blocks
	if l.major < 4 {
		base += startBytesSize
	}
	bad := b.bad
	// Under version 3's CBC a change spoils the 16 bytes around it, and shows in the next 16 too.
	const spread = 32
	frame := repair.Span{Start: base + int64(bad.frame), End: base + int64(bad.start)}
	if l.major < 4 {
		frame = repair.Span{Start: frame.Start - spread, End: frame.End + spread}
	}
	clue := repair.Clue{Span: repair.Span{Start: base + int64(bad.frame), End: base + int64(bad.end)}}
	clue.Near = repair.At(frame)
	const usualBlock = 1 << 20 // a larger size is more likely damaged itself
	clue.IsLarge = b.cut && base+int64(bad.end) > l.file.Size && b.bad.stated <= usualBlock
	if base+int64(bad.end) > l.file.Size || bad.end == bad.start {
		return clue
	}
	clue.Hashed = func() *repair.Hashed {
		noise := bad.start + max(l.soundLength(b.data, budget.For(l.file.Name, l.file.Size))-b.verified, 0)
		if l.major < 4 {
			return l.hashedPlaintext(k, stored, bad, noise)
		}
		return l.hashedCiphertext(k, stored, bad, noise)
	}
	return clue
}

func (l *locked) hashedCiphertext(k keys, stored []byte, bad badBlock, noise int) *repair.Hashed {
	index := binary.LittleEndian.AppendUint64(nil, bad.index)
	return &repair.Hashed{
		Hash:      crypt.SHA256,
		Key:       k.macKey(bad.index),
		Before:    append(index, stored[bad.frame+sha256.Size:bad.start]...),
		Sum:       stored[bad.frame:][:sha256.Size],
		Stored:    stored[bad.start:min(bad.end+1, len(stored))],
		Gained:    k.gainedBefore(bad.index+1, stored, bad.end),
		Covered:   repair.Span{End: int64(bad.end - bad.start)},
		Likeliest: noise - bad.start,
		OffsetOf:  func(at int) int64 { return l.size + int64(bad.start+at) },
	}
}

// gainedBefore finds a block that lies one byte before or after its place.
func (k keys) gainedBefore(index uint64, stored []byte, place int) int {
	for _, gained := range []int{-1, 1} {
		c := format.LittleEndian(stored[min(place+gained, len(stored)):])
		mac := c.Bytes(sha256.Size)
		if block := c.Sized(4); !c.Short && hmac.Equal(mac, k.blockMAC(index, block)) {
			return gained
		}
	}
	return 0
}

func (l *locked) hashedPlaintext(k keys, stored []byte, bad badBlock, noise int) *repair.Hashed {
	plain := l.decrypt(k, stored)
	covered := repair.Span{Start: int64(startBytesSize + bad.start), End: int64(startBytesSize + bad.end)}
	if covered.End > int64(len(plain)) {
		return nil
	}
	decode := func(window []byte, at int) []byte {
		if l.cipher == chachaID { // each bit flips its own
			decoded := make([]byte, len(window))
			subtle.XORBytes(decoded, window, stored[at:])
			subtle.XORBytes(decoded, decoded, plain[at:])
			return decoded
		}
		if at == 0 {
			return l.decrypt(k, window)
		}
		return l.decryptAfter(k, stored[at-16:at], window)
	}
	var gained int
	if l.cipher != chachaID { // CBC fills whole blocks
		gained = map[int]int{1: 1, 15: -1}[len(stored)%16]
	}
	const indexSize = 4
	return &repair.Hashed{
		Hash:      crypt.SHA256,
		Sum:       plain[startBytesSize+bad.frame+indexSize:][:sha256.Size],
		Stored:    stored,
		Decode:    decode,
		Gained:    gained,
		Covered:   covered,
		Likeliest: startBytesSize + noise,
		OffsetOf:  func(at int) int64 { return l.size + int64(at) },
	}
}

// soundLength returns how much of a damaged payload inflates to sound XML.
func (h *header) soundLength(payload []byte, b *budget.Budget) int {
	unpack := func(size int) []byte {
		if h.number(fieldCompression) != compressionGzip {
			return payload[:size]
		}
		plain, _ := format.Gunzip(payload[:size], b.Fresh()) // as far as it goes
		return plain
	}
	plain := unpack(len(payload))
	sound := 0
	if stored, err := h.readInnerHeader(plain, b); err == nil {
		xmlStart := len(plain) - len(stored.XML)
		sound = xmlStart + min(xmltree.SoundLength(stored.XML, b), text.SoundLength(plain[xmlStart:]))
	}
	return sort.Search(len(payload), func(size int) bool { return len(unpack(size)) >= sound })
}
