package crypt

import (
	"fmt"
	"testing"
)

// The expected bytes are from Python's hashlib and hmac.
func TestNSSTripleDESGivesAKnownKeyAndIV(t *testing.T) {
	t.Parallel()
	salt := make([]byte, 20)
	for i := range salt {
		salt[i] = byte(i)
	}
	key, iv, err := NSSTripleDES{Salt: salt}.KeyAndIV(t.Context(), Direct, []byte("secret"))
	const want = "124db3d28d0d1c9cfbec9f24081769a43173be06566098cb f9944f081cf36fe6"
	if got := fmt.Sprintf("%x %x", key, iv); got != want || err != nil {
		t.Errorf("got %s, %v", got, err)
	}
}
