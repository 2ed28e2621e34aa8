package pgp

import (
	"crypto/aes"
	"slices"
	"testing"

	"github.com/ProtonMail/go-crypto/ocb"

	"rescate/internal/crypt"
	"rescate/internal/format/vaulttest"
)

func TestAPassphraseIsFoundAfterAnyKindOfRecipient(t *testing.T) {
	message := stored(t, locked("right", []byte(literal+"text")))
	for kind, body := range map[string]string{
		"GnuPG's Kyber":   "\x03keyident\x08",
		"X448":            "\x03keyident\x1a",
		"a hidden key":    "\x06\x00\x19",
		"a version 4 key": "\x06\x15\x04twenty bytes of hash\x12",
	} {
		t.Run(kind, func(t *testing.T) {
			wantText(t, slices.Concat([]byte{0xc1, byte(len(body))}, []byte(body), message))
		})
	}
}

// GnuPG writes this with --force-ocb and --s2k-mode 0.
func TestAVersion5KeyPacketMayHoldNoSessionKey(t *testing.T) {
	const slot, settings, text = "\x8c\x05\x05\x09\x02\x00\x08", "\x01\x09\x02\x10", literal + "text"
	block, err := aes.NewCipher(crypt.SHA256.Sum([]byte("right")))
	vaulttest.Must(t, err)
	aead, err := ocb.NewOCB(block)
	vaulttest.Must(t, err)
	number := func(value byte, size int) []byte { return append(make([]byte, size-1), value) }
	associated := []byte("\xd4" + settings)
	data := slices.Concat(
		[]byte(settings),
		number(0, 15),
		aead.Seal(nil, number(0, 15), []byte(text), slices.Concat(associated, number(0, 8))),
		aead.Seal(nil, number(1, 15), nil, slices.Concat(associated, number(1, 8), number(byte(len(text)), 8))),
	)
	wantText(t, slices.Concat([]byte(slot), []byte{0xd4, byte(len(data))}, data))
}
