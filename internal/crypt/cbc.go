package crypt

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/sha256"
	"crypto/subtle"
	"slices"

	"golang.org/x/crypto/twofish" //nolint:staticcheck // existing vaults use it
)

// bulk is the size from which CBC and HMAC are worth a call into the host.
const bulk = 16 << 10

// HMAC returns the HMAC-SHA-256 of message.
func HMAC(key, message []byte) []byte {
	if fast.HMAC != nil && len(message) >= bulk {
		if mac, err := fast.HMAC(key, message); err == nil {
			return mac
		}
	}
	mac := hmac.New(sha256.New, key)
	mac.Write(message)
	return mac.Sum(nil)
}

// DecryptCBC decrypts the whole AES blocks of ciphertext and leaves the padding
// on. CBC authenticates nothing: that is the caller's task.
func DecryptCBC(key, iv, ciphertext []byte) []byte {
	ciphertext = ciphertext[:len(ciphertext)&^(aes.BlockSize-1)]
	block := must(aes.NewCipher(key))
	plain := make([]byte, len(ciphertext))
	if fast.DecryptCBC != nil && len(ciphertext) >= bulk {
		// WebCrypto insists on valid padding, so append a block that decrypts to padding alone.
		padding := bytes.Repeat([]byte{aes.BlockSize}, aes.BlockSize)
		subtle.XORBytes(padding, padding, ciphertext[len(ciphertext)-aes.BlockSize:])
		block.Encrypt(padding, padding)
		if fast.DecryptCBC(key, iv, plain, slices.Concat(ciphertext, padding)) == nil {
			return plain
		}
	}
	cipher.NewCBCDecrypter(block, iv).CryptBlocks(plain, ciphertext)
	return plain
}

// CBC decrypts whole blocks under one key, and leaves the padding on.
type CBC func(iv, ciphertext []byte) []byte

// AESCBC is [DecryptCBC] for one key.
func AESCBC(key []byte) CBC {
	return func(iv, ciphertext []byte) []byte { return DecryptCBC(key, iv, ciphertext) }
}

// TwofishCBC sets up a key, which takes longer than decrypting a small file. Keep the result for reuse.
func TwofishCBC(key []byte) CBC { return InCBC(must(twofish.NewCipher(key))) }

// InCBC runs any block cipher in CBC mode, with no fast path.
func InCBC(block cipher.Block) CBC {
	return func(iv, ciphertext []byte) []byte {
		plain := make([]byte, len(ciphertext)-len(ciphertext)%block.BlockSize())
		cipher.NewCBCDecrypter(block, iv).CryptBlocks(plain, ciphertext[:len(plain)])
		return plain
	}
}

// Unpad removes PKCS#7 padding, or returns padded as it is and false.
func Unpad(padded []byte) ([]byte, bool) {
	if len(padded) == 0 {
		return padded, false
	}
	n := padded[len(padded)-1]
	if n == 0 || n > aes.BlockSize {
		return padded, false
	}
	return bytes.CutSuffix(padded, bytes.Repeat([]byte{n}, int(n)))
}
