package pgp

import (
	"bytes"
	"compress/flate"
	"crypto/aes"
	"crypto/cipher"
	"errors"
	"fmt"
	"io"
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
)

// A literal packet of the old kind, which runs to the end.
const literal = "\xafb\x01n\x00\x00\x00\x00"

func compressed(tb testing.TB, packets []byte) []byte {
	out := bytes.NewBufferString("\xa3\x01")
	w, _ := flate.NewWriter(out, flate.BestSpeed)
	_, err := w.Write(packets)
	vaulttest.Must(tb, errors.Join(err, w.Close()))
	return out.Bytes()
}

// locked writes a message with a salted S2K, which is quick enough to try a million times.
func locked(passphrase string, packets []byte) *input.File {
	const salt = "8 bytes."
	plain := append([]byte("sixteen bytes abab"), packets...)
	plain = append(plain, sumMark...)
	plain = append(plain, crypt.SHA1.Sum(plain)...)
	block, _ := aes.NewCipher(crypt.SHA256.Sum([]byte(salt + passphrase)))
	cfb := cipher.NewCFBEncrypter(block, make([]byte, aes.BlockSize)) //nolint:staticcheck // as the format has it
	cfb.XORKeyStream(plain, plain)
	start := "\x8c\x0c\x04\x09\x01\x08" + salt + "\xd2" + string([]byte{byte(1 + len(plain))}) + "\x01"
	return input.FromBytes("a.gpg", append([]byte(start), plain...))
}

func TestAGuessThatPassesTheShortChecksIsNotTaken(t *testing.T) {
	v, err := Describe(locked("right", []byte(literal+"text")))
	vaulttest.Must(t, err)
	kindOf := func(passphrase string, isGuess bool) vault.Kind {
		key := vaulttest.Key(passphrase)
		key.IsGuess = isGuess
		_, err := v.Unlock(t.Context(), key)
		return vault.KindOf(err)
	}
	// A search found this one. It gives the repeated bytes, and a sound first packet.
	const lucky = "wrong 1188295"
	got := fmt.Sprintf("%q", []vault.Kind{kindOf(lucky, false), kindOf(lucky, true), kindOf("right", true)})
	if got != `["" "wrong-passphrase" ""]` {
		t.Errorf("got %s", got)
	}
}

func TestExpansionIsBounded(t *testing.T) {
	const budget = 1 << 20
	deep := []byte(literal + "text")
	for range 5 {
		deep = compressed(t, deep)
	}
	for what, packets := range map[string][]byte{
		"zeros":          compressed(t, append([]byte(literal), make([]byte, budget)...)),
		"padding":        compressed(t, append([]byte("\xd5\xff\x00\x20\x00\x00"), make([]byte, 2*budget)...)),
		"deep packaging": deep,
	} {
		u := &unpacker{w: io.Discard, budget: budget}
		if err := u.unpack(bytes.NewReader(packets), 0); !errors.Is(err, errExpands) {
			t.Errorf("%s: got %v", what, err)
		}
	}
}

func FuzzPackets(f *testing.F) {
	f.Add(compressed(f, []byte(literal+"text")))
	f.Add([]byte("\xcb\xe1b\x00\x05\x00\x00\x00\x00x"))
	f.Fuzz(func(t *testing.T, packets []byte) {
		var out bytes.Buffer
		u := &unpacker{w: &out, budget: 1 << 20}
		if err := u.unpack(bytes.NewReader(packets), 0); u.size != int64(out.Len()) || err == nil && !u.isFound {
			t.Fatalf("wrote %d bytes and counted %d, with %v", out.Len(), u.size, err)
		}
	})
}
