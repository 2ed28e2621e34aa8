package kdbx

import (
	"bytes"
	"crypto/hmac"
	"crypto/sha256"

	"golang.org/x/crypto/chacha20"

	"rescate/internal/crypt"
	"rescate/internal/format"
)

// A body is the content of a database's blocks, as far as they go.
type body struct {
	data       []byte
	verified   int // how much of data precedes the first bad block
	whole, cut bool
	end        int // of the last block, within what is stored
	bad        badBlock
}

// A badBlock is the first that fails, by its offsets in the stream of blocks. Its end may lie past the stream's.
type badBlock struct {
	index, stated     uint64
	frame, start, end int
}

// join reads blocks until the empty one. next takes a block's frame off the
// cursor, and returns its size and the check on its content.
func join(stored []byte, next func(c *format.Cursor, index uint64) (size uint64, holds func(block []byte) bool)) body {
	b := body{}
	c := format.LittleEndian(stored)
	intact := true
	for index := uint64(0); ; index++ {
		frame := len(stored) - len(c.Rest)
		size, holds := next(c, index)
		if intact {
			start := len(stored) - len(c.Rest)
			b.bad = badBlock{index, size, frame, start, start + int(min(size, uint64(len(stored))))}
		}
		if c.Short || size > uint64(len(c.Rest)) {
			b.cut = intact && !endsInALastBlock(stored)
			if !c.Short {
				b.data = append(b.data, c.Rest...)
			}
			return b
		}
		block := c.Bytes(size)
		intact = intact && holds(block)
		b.data = append(b.data, block...)
		if intact {
			b.verified = len(b.data)
		}
		if size == 0 {
			b.whole = intact
			b.end = len(stored) - len(c.Rest)
			return b
		}
	}
}

// endsInALastBlock looks for a size of zero just before any padding. Then a size is damaged, and nothing is missing.
func endsInALastBlock(stored []byte) bool {
	const size, padding = 4, 16
	return bytes.Contains(stored[max(len(stored)-size-padding, 0):], make([]byte, size))
}

// readBlocks reads version 4's blocks of ciphertext, each under an HMAC.
func (k keys) readBlocks(stored []byte) body {
	return join(stored, func(c *format.Cursor, index uint64) (uint64, func([]byte) bool) {
		mac := c.Bytes(sha256.Size)
		return c.Uint(4), func(block []byte) bool { return hmac.Equal(mac, k.blockMAC(index, block)) }
	})
}

// readHashedBlocks reads version 3's blocks of plaintext, each under a hash.
func readHashedBlocks(plain []byte) body {
	return join(plain, func(c *format.Cursor, index uint64) (uint64, func([]byte) bool) {
		stated := c.Uint(4)
		stored := c.Bytes(sha256.Size)
		return c.Uint(4), func(block []byte) bool {
			var sum [sha256.Size]byte
			if len(block) > 0 {
				sum = sha256.Sum256(block)
			}
			return stated == index && bytes.Equal(stored, sum[:])
		}
	})
}

func (h *header) openBody(k keys, stored []byte) body {
	if h.major < 4 {
		b := readHashedBlocks(h.decrypt(k, stored)[startBytesSize:])
		b.end += startBytesSize
		if h.cipher != chachaID {
			b.end = b.end&^15 + 16 // with the padding
		}
		return b
	}
	b := k.readBlocks(stored)
	b.data = h.decrypt(k, b.data)
	if h.cipher != chachaID {
		b.data, _ = crypt.Unpad(b.data) // the MACs have vouched for it, or failed already
		b.verified = min(b.verified&^15, len(b.data))
	}
	return b
}

func (h *header) decrypt(k keys, ciphertext []byte) []byte {
	return h.decryptAfter(k, h.fields[fieldIV], ciphertext)
}

// decryptAfter leaves padding on. The header's parser has checked the size of the IV.
func (h *header) decryptAfter(k keys, iv, ciphertext []byte) []byte {
	if h.cipher == aesID {
		return crypt.DecryptCBC(k.cipher, iv, ciphertext)
	}
	if h.cipher == twofishID {
		return crypt.TwofishCBC(k.cipher)(iv, ciphertext)
	}
	plain := make([]byte, len(ciphertext))
	stream, _ := chacha20.NewUnauthenticatedCipher(k.cipher, iv)
	stream.XORKeyStream(plain, ciphertext)
	return plain
}
