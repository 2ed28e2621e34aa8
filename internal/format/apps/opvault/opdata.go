package opvault

import (
	"crypto/aes"
	"crypto/hmac"
	"crypto/sha256"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/jsontree"
)

const (
	pairSize    = 2 * crypt.KeySize
	opdataMagic = "opdata01"
	// opdataPrefix is the magic and the plaintext's length.
	opdataPrefix = len(opdataMagic) + 8
)

// A pair is a cipher's key and then a MAC's. One that is nil opens nothing.
type pair []byte

func (p pair) mac(covered []byte) []byte { return crypt.HMAC(p[crypt.KeySize:], covered) }

// decrypt takes a prefix of some length, an IV, ciphertext and the MAC of them all.
func (p pair) decrypt(stored []byte, prefix int) (plain []byte, authentic bool) {
	end := len(stored) - sha256.Size
	start := prefix + aes.BlockSize
	if len(p) != pairSize || end < start {
		return nil, false
	}
	authentic = hmac.Equal(p.mac(stored[:end]), stored[end:])
	return crypt.DecryptCBC(p[:crypt.KeySize], stored[prefix:start], stored[start:end]), authentic
}

// open reads opdata, whose padding is in front. What it gives without authentication is only for a salvage.
func (p pair) open(opdata []byte) (plain []byte, authentic bool) {
	padded, authentic := p.decrypt(opdata, opdataPrefix)
	length := plainLength(opdata)
	if !authentic || length > uint64(len(padded)) {
		return padded, false
	}
	return padded[uint64(len(padded))-length:], true
}

func plainLength(opdata []byte) uint64 {
	c := format.LittleEndian(opdata)
	c.Bytes(uint64(len(opdataMagic)))
	return c.Uint(8)
}

// openObject returns null for anything but an authentic JSON object.
func (p pair) openObject(stored jsontree.Value, b *budget.Budget) jsontree.Value {
	plain, authentic := p.open(stored.Base64())
	if !authentic {
		return jsontree.Value{}
	}
	object, err := jsontree.ParseObject(plain, b)
	if err != nil {
		return jsontree.Value{}
	}
	return object
}

// unwrap returns an item's own pair, or nil.
func (p pair) unwrap(stored jsontree.Value) pair {
	plain, authentic := p.decrypt(stored.Base64(), 0)
	if !authentic {
		return nil
	}
	return plain
}
