package firefox

import (
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/des"
	"slices"

	"rescate/internal/crypt"
	"rescate/internal/format"
)

// Object identifiers, as DER stores them.
const (
	oidPBES2        = "\x2a\x86\x48\x86\xf7\x0d\x01\x05\x0d"
	oidPBKDF2       = "\x2a\x86\x48\x86\xf7\x0d\x01\x05\x0c"
	oidHMACSHA256   = "\x2a\x86\x48\x86\xf7\x0d\x02\x09"
	oidSHA1With3DES = "\x2a\x86\x48\x86\xf7\x0d\x01\x0c\x05\x01\x03"
	oid3DES         = "\x2a\x86\x48\x86\xf7\x0d\x03\x07"
	oidAES256       = "\x60\x86\x48\x01\x65\x03\x04\x01\x2a"
)

const tripleDESKeySize = 24

// A der is the content of one DER value. Whatever is missing or malformed reads as empty.
type der []byte

// at returns the content of a member: at(1, 0) is the first member of the second.
func (d der) at(path ...int) der {
	for _, index := range path {
		members := format.BigEndian(d)
		for range index + 1 {
			members.Uint(1) // the tag
			size := members.Uint(1)
			if size >= 0x80 {
				size = members.Uint(size - 0x80)
			}
			d = members.Bytes(size)
		}
	}
	return d
}

// number returns 0 for an integer that is too long.
func (d der) number() uint64 {
	if len(d) > 8 {
		return 0
	}
	return uint64(signed(d))
}

// A ciphertext is in CBC with PKCS #7 padding, and nothing authenticates it.
type ciphertext struct {
	cipher   string // its object identifier
	iv, data []byte
}

// decrypt returns a padding of 0 where the key cannot be right.
func (c ciphertext) decrypt(key []byte) (plain []byte, padding int) {
	var block cipher.Block
	switch {
	case c.cipher == oidAES256 && len(key) == crypt.KeySize:
		block, _ = aes.NewCipher(key)
	case c.cipher == oid3DES && len(key) >= tripleDESKeySize:
		block, _ = des.NewTripleDESCipher(key[:tripleDESKeySize])
	}
	if block == nil || len(c.iv) != block.BlockSize() || len(c.data)%block.BlockSize() != 0 {
		return nil, 0
	}
	padded := crypt.InCBC(block)(c.iv, c.data)
	plain, _ = crypt.Unpad(padded)
	if padding = len(padded) - len(plain); padding > block.BlockSize() {
		return nil, 0
	}
	return plain, padding
}

// A sealed is a value of key4.db, under the primary password.
type sealed struct {
	ciphertext
	salt   []byte
	rounds uint64
}

// parseSealed fails for a value that is damaged, or sealed in some other way.
func parseSealed(stored []byte) (s sealed, isKnown bool) {
	whole := der(stored).at(0)
	settings := whole.at(0, 1)
	s.data = whole.at(1)
	switch string(whole.at(0, 0)) {
	case oidSHA1With3DES:
		s.cipher = oid3DES
		s.salt = settings.at(0)
		s.rounds = settings.at(1).number()
		return s, s.rounds == 1
	case oidPBES2:
		kdf := settings.at(0, 1)
		s.cipher = string(settings.at(1, 0))
		s.iv = settings.at(1, 1)
		if len(s.iv) == aes.BlockSize-2 { // NSS takes the tag and the length for a part of the IV
			s.iv = slices.Concat([]byte{0x04, byte(len(s.iv))}, s.iv)
		}
		s.salt = kdf.at(0)
		s.rounds = kdf.at(1).number()
		isPBKDF2 := string(settings.at(0, 0)) == oidPBKDF2 && string(kdf.at(3, 0)) == oidHMACSHA256
		return s, isPBKDF2 && s.cipher == oidAES256 && s.rounds > 0
	}
	return s, false
}

func (s sealed) pbkdf2() crypt.PBKDF2 {
	return crypt.PBKDF2{Hash: crypt.SHA256, Iterations: s.rounds, Salt: s.salt}
}

func (s sealed) cost() crypt.Cost {
	if s.cipher == oid3DES {
		return crypt.NSSTripleDES{}.Cost()
	}
	return s.pbkdf2().Cost()
}

// open takes the hash of the primary password. It returns nil unless it finds that many bytes of padding.
func (s sealed) open(ctx context.Context, deriver crypt.Deriver, secret []byte, leastPadding int) ([]byte, error) {
	var key []byte
	var err error
	if s.cipher == oid3DES {
		key, s.iv, err = crypt.NSSTripleDES{Salt: s.salt}.KeyAndIV(ctx, deriver, secret)
	} else {
		key, err = s.pbkdf2().Key(ctx, deriver, secret)
	}
	if err != nil {
		return nil, err
	}
	if plain, padding := s.decrypt(key); padding >= leastPadding {
		return plain, nil
	}
	return nil, nil
}
