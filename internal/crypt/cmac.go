package crypt

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"
)

type aesBlock = [aes.BlockSize]byte

// cmac is AES-CMAC, as in RFC 4493.
type cmac struct {
	block             cipher.Block
	ifWhole, ifPadded aesBlock // the subkeys, for the last block
}

func newCMAC(key []byte) *cmac {
	c := &cmac{block: must(aes.NewCipher(key))}
	var zeros aesBlock
	c.block.Encrypt(zeros[:], zeros[:])
	c.ifWhole = double(zeros)
	c.ifPadded = double(c.ifWhole)
	return c
}

func (c *cmac) sum(message []byte) aesBlock { return c.finish(aesBlock{}, message) }

// finish goes on from the CBC-MAC of some whole blocks.
func (c *cmac) finish(state aesBlock, rest []byte) aesBlock {
	for ; len(rest) > aes.BlockSize; rest = rest[aes.BlockSize:] {
		subtle.XORBytes(state[:], state[:], rest)
		c.block.Encrypt(state[:], state[:])
	}
	subtle.XORBytes(state[:], state[:], rest)
	subkey := c.ifWhole
	if len(rest) < aes.BlockSize {
		state[len(rest)] ^= 0x80
		subkey = c.ifPadded
	}
	subtle.XORBytes(state[:], state[:], subkey[:])
	c.block.Encrypt(state[:], state[:])
	return state
}

// double multiplies by x in GF(2¹²⁸), in constant time.
func double(b aesBlock) (doubled aesBlock) {
	const last = aes.BlockSize - 1
	for i := range last {
		doubled[i] = b[i]<<1 | b[i+1]>>7
	}
	doubled[last] = b[last]<<1 ^ 0x87*(b[0]>>7)
	return doubled
}
