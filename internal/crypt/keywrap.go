package crypt

import (
	"crypto/aes"
	"encoding/binary"
	"slices"
)

// Unwrap undoes the AES key wrap of RFC 3394, if its check of 64 bits holds.
func Unwrap(key, wrapped []byte) (plain []byte, authentic bool) {
	const half, passes, initial = aes.BlockSize / 2, 6, 0xa6a6a6a6a6a6a6a6
	if len(wrapped) < 3*half || len(wrapped)%half != 0 {
		return nil, false
	}
	block := must(aes.NewCipher(key))
	check := binary.BigEndian.Uint64(wrapped)
	plain = slices.Clone(wrapped[half:])
	count := len(plain) / half
	var b aesBlock
	for step := passes * count; step > 0; step-- {
		part := plain[(step-1)%count*half:][:half]
		binary.BigEndian.PutUint64(b[:], check^uint64(step))
		copy(b[half:], part)
		block.Decrypt(b[:], b[:])
		check = binary.BigEndian.Uint64(b[:])
		copy(part, b[half:])
	}
	if check != initial {
		return nil, false
	}
	return plain, true
}
