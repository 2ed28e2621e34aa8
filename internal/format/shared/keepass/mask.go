package keepass

import (
	"crypto/cipher"
	"crypto/sha256"
	"crypto/sha512"
	"crypto/subtle"
	"encoding/binary"

	"golang.org/x/crypto/chacha20"
	"golang.org/x/crypto/salsa20/salsa" //nolint:staticcheck // KDBX 3.1 needs the bare key stream
)

// The streams that mask protected values.
const (
	maskSalsa20  = 2
	MaskChaCha20 = 3
)

var salsaNonce = [16]byte{0xe8, 0x30, 0x09, 0x4b, 0x97, 0x20, 0x5d, 0x2a}

// Mask returns the key stream of that ID, or nil if there is no such stream.
func Mask(id uint64, key []byte) cipher.Stream {
	switch id {
	case maskSalsa20:
		return &salsaStream{key: sha256.Sum256(key), input: salsaNonce}
	case MaskChaCha20:
		sum := sha512.Sum512(key)
		stream, _ := chacha20.NewUnauthenticatedCipher(sum[:32], sum[32:44]) // the sizes are fixed
		return stream
	}
	return nil
}

// salsaStream keeps its place between calls, which x/crypto's Salsa20 does not.
type salsaStream struct {
	key    [32]byte
	input  [16]byte // the nonce, then the block counter
	unused []byte
}

func (s *salsaStream) XORKeyStream(dst, src []byte) {
	for len(src) > 0 {
		if len(s.unused) == 0 {
			s.unused = make([]byte, 64)
			salsa.XORKeyStream(s.unused, s.unused, &s.input, &s.key)
			counter := binary.LittleEndian.Uint64(s.input[8:])
			binary.LittleEndian.PutUint64(s.input[8:], counter+1)
		}
		n := subtle.XORBytes(dst, src, s.unused)
		dst = dst[n:]
		src = src[n:]
		s.unused = s.unused[n:]
	}
}
