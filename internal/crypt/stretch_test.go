package crypt

import (
	"bytes"
	"testing"

	"github.com/ProtonMail/go-crypto/openpgp/s2k"
)

func TestS2KAgreesWithGoCrypto(t *testing.T) {
	salt := counting(8)
	for _, hash := range []Hash{MD5, RIPEMD160, SHA1, SHA224, SHA256, SHA384, SHA512} {
		for _, count := range []int{0, 1024, bulk + 1, 100_000} {
			for _, length := range []int{0, 7, 2000} {
				want := make([]byte, 32)
				s2k.Iterated(want, hash.New(), counting(length), salt, count)
				got, err := S2K{hash, salt, count}.Key(t.Context(), Direct, counting(length), len(want))
				if err != nil || !bytes.Equal(got, want) {
					t.Errorf("%s, %d bytes, a password of %d: got %x, %v", hash, count, length, got, err)
				}
			}
		}
	}
}
