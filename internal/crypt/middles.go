package crypt

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"slices"
)

// SHA256Batch is messages that differ only in their middles.
// They are padded already, and each of the three parts is whole blocks.
type SHA256Batch struct {
	Before, After []byte
	Middles       []byte // joined, and all of one size
	Count         int
}

// smallestBatch is the work, in bytes hashed, from which a batch is worth sending to another thread.
const smallestBatch = 128 << 10

// SumsWithMiddles gives the hash of before ‖ middle ‖ after for each middle, or its HMAC if there is a key.
// The middles must be of one size. Calls that overlap use a core each, also in the page.
func SumsWithMiddles(name Hash, key, before, after []byte, middles [][]byte) (sums [][]byte) {
	isLarge := len(middles)*len(after) >= smallestBatch
	if fast.SHA256Batch != nil && name == SHA256 && isLarge {
		if sums, err := sumsInBatch(key, before, after, middles); err == nil {
			return sums
		}
	}
	sumWith := sumWithMiddle(name, key, before, after)
	for _, middle := range middles {
		sums = append(sums, sumWith(middle))
	}
	return sums
}

// sumsInBatch makes an HMAC of two hashes, as RFC 2104 does.
func sumsInBatch(key, before, after []byte, middles [][]byte) ([][]byte, error) {
	const innerPad, outerPad = 0x36, 0x5c
	if key == nil {
		return hashesInBatch(before, after, middles)
	}
	inner, err := hashesInBatch(slices.Concat(keyBlock(key, innerPad), before), after, middles)
	if err != nil {
		return nil, err
	}
	return hashesInBatch(keyBlock(key, outerPad), nil, inner)
}

func hashesInBatch(before, after []byte, middles [][]byte) ([][]byte, error) {
	digests, err := fast.SHA256Batch(newBatch(before, after, middles))
	return slices.Collect(slices.Chunk(digests, sha256.Size)), err
}

func keyBlock(key []byte, pad byte) []byte {
	if len(key) > sha256.BlockSize {
		key = SHA256.Sum(key)
	}
	block := bytes.Repeat([]byte{pad}, sha256.BlockSize)
	for i := range key {
		block[i] ^= key[i]
	}
	return block
}

// newBatch widens each middle to whole blocks, with the bytes on both sides of it.
func newBatch(before, after []byte, middles [][]byte) SHA256Batch {
	size := len(before) + len(middles[0]) + len(after)
	after = slices.Concat(after, sha256Padding(size))
	from := len(before) - len(before)%sha256.BlockSize
	to := len(after) % sha256.BlockSize
	batch := SHA256Batch{Before: before[:from], After: after[to:], Count: len(middles)}
	widened := len(before[from:]) + len(middles[0]) + to
	batch.Middles = make([]byte, 0, widened*len(middles))
	for _, middle := range middles {
		batch.Middles = append(batch.Middles, before[from:]...)
		batch.Middles = append(batch.Middles, middle...)
		batch.Middles = append(batch.Middles, after[:to]...)
	}
	return batch
}

// sha256Padding is what follows a message of size bytes (FIPS 180-4, section 5.1.1).
func sha256Padding(size int) []byte {
	const lengthSize = 8
	padding := make([]byte, sha256.BlockSize-(size+lengthSize)%sha256.BlockSize)
	padding[0] = 0x80
	return binary.BigEndian.AppendUint64(padding, 8*uint64(size))
}
