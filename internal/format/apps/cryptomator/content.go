package cryptomator

import (
	"encoding/binary"
	"slices"

	"rescate/internal/crypt"
	"rescate/internal/format/shared/cloud"
	"rescate/internal/input"
)

const (
	chunkSize     = 32 << 10
	fillerSize    = 8 // before a file's key, in its header
	gcmHeaderSize = 68
)

var nonceSizes = map[crypt.Cipher]int{crypt.GCM: 12, crypt.CTRMAC: 16}

// keys are a vault's two master keys.
type keys struct{ encryption, mac []byte }

func (k keys) sealing(cipher crypt.Cipher) *cloud.Sealing {
	s := &cloud.Sealing{Cipher: cipher, ChunkSize: chunkSize, NonceSize: nonceSizes[cipher]}
	s.HeaderSize = s.NonceSize + fillerSize + crypt.KeySize + cipher.Overhead()
	complete := func(key []byte) []byte {
		if cipher == crypt.CTRMAC {
			return slices.Concat(key, k.mac)
		}
		return key
	}
	s.Open = func(header []byte) *cloud.FileKey {
		nonce := header[:s.NonceSize]
		plain, authentic := cipher.Key(complete(k.encryption)).Open(nonce, header[s.NonceSize:], nil)
		if !authentic {
			return nil
		}
		associated := func(index uint64) []byte {
			number := binary.BigEndian.AppendUint64(nil, index)
			if cipher == crypt.CTRMAC {
				return slices.Concat(nonce, number)
			}
			return slices.Concat(number, nonce)
		}
		return &cloud.FileKey{Bytes: complete(plain[fillerSize:]), Associated: associated}
	}
	return s
}

// cipherOf returns the cipher under which a file's header opens, if any.
func (k keys) cipherOf(file *input.File) crypt.Cipher {
	for cipher := range nonceSizes {
		s := k.sealing(cipher)
		if len(file.Head()) >= s.HeaderSize && s.Open(file.Head()[:s.HeaderSize]) != nil {
			return cipher
		}
	}
	return ""
}

func (k keys) cipherOfAny(files []*input.File) crypt.Cipher {
	for _, file := range files {
		if cipher := k.cipherOf(file); cipher != "" {
			return cipher
		}
	}
	return crypt.GCM
}
