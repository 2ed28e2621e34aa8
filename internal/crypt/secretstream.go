package crypt

import (
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"slices"

	"golang.org/x/crypto/chacha20"
	"golang.org/x/crypto/poly1305" //nolint:staticcheck // no AEAD in the library lays its MAC out like this
)

// SecretStreamHeaderSize is the size of the header that stands for a [SecretStream]'s nonce.
const SecretStreamHeaderSize = 24

const chachaBlockSize = 64

var errNotAuthentic = errors.New("the message is not authentic")

// secretStream is a key for the first message of libsodium's crypto_secretstream_xchacha20poly1305.
type secretStream []byte

func (secretStream) NonceSize() int { return SecretStreamHeaderSize }

func (secretStream) Overhead() int { return TagSize }

// start returns the first two blocks of the key stream, and the rest of it.
func (s secretStream) start(header []byte) (macKey *[32]byte, secondBlock []byte, rest *chacha20.Cipher) {
	key := must(chacha20.HChaCha20(s, header[:16]))
	nonce := append([]byte{1, 0, 0, 0}, header[16:]...) // the message's number comes first
	rest = must(chacha20.NewUnauthenticatedCipher(key, nonce))
	blocks := make([]byte, 2*chachaBlockSize)
	rest.XORKeyStream(blocks, blocks)
	return (*[32]byte)(blocks), blocks[chachaBlockSize:], rest
}

func (s secretStream) tag(header, ciphertext, firstByte []byte) []byte {
	macKey, secondBlock, _ := s.start(header)
	copy(secondBlock[:1], firstByte)
	padding := make([]byte, len(ciphertext)%16) // libsodium's own: it does not fill the block
	lengths := binary.LittleEndian.AppendUint64(make([]byte, 8), uint64(chachaBlockSize+len(ciphertext)))
	mac := poly1305.New(macKey)
	for _, part := range [][]byte{secondBlock, ciphertext, padding, lengths} {
		_, _ = mac.Write(part) // it never fails
	}
	return mac.Sum(nil)
}

func (s secretStream) appendXORed(dst, header, data []byte) []byte {
	_, _, stream := s.start(header)
	out := slices.Grow(dst, len(data))[:len(dst)+len(data)]
	stream.XORKeyStream(out[len(dst):], data)
	return out
}

func (s secretStream) Seal(dst, header, plain, firstByte []byte) []byte {
	sealed := s.appendXORed(dst, header, plain)
	return append(sealed, s.tag(header, sealed[len(dst):], firstByte)...)
}

func (s secretStream) Open(dst, header, sealed, firstByte []byte) ([]byte, error) {
	size := len(sealed) - TagSize
	if size < 0 || subtle.ConstantTimeCompare(s.tag(header, sealed[:size], firstByte), sealed[size:]) != 1 {
		return nil, errNotAuthentic
	}
	return s.appendXORed(dst, header, sealed[:size]), nil
}
