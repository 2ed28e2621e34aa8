package crypt

import (
	"bytes"
	"encoding/hex"
	"testing"
)

// libsodium wrote these, with the tags 0 and 3 in turn.
func TestSecretStreamAgreesWithLibsodium(t *testing.T) {
	key := SecretStream.Key(counting(KeySize))
	for _, test := range []struct {
		size            int
		header, message string
	}{
		{0, "e20a7ef4f5c834b2ee4ab1d92751a24482523ac07d8b66ba",
			"6f1a6923626690363eaf0562e4762260b8"},
		{3, "a888f0f779918bc377fe591664d3cae60b7e61a398f9ab1b",
			"ae11bd76f1ab3e41dc24ad3fc9f94ce2b706012c"},
		{8, "6802214a16d00c0c73abd8c7522ad22e47a6c7d8f5390ae5",
			"ec2d5f4bd8764b29141061f0ffc9a561cc4232cdbef6fb69ed"},
		{13, "ce2e08007ae268a7897c0e9a8e3c875a3054007aa92b3a7f",
			"90017637b0205fc12cea814a1c26b1d4b1a67702d8e7a19ed35d577894bd"},
		{16, "51e9f3336d6f71e32d7c5e8ebf624a1e95b810377703eceb",
			"259288da641cd2f49442f0ad1f9290308ef6d7d231ead640bcf2a25754210a3eac"},
	} {
		header, message := must(hex.DecodeString(test.header)), must(hex.DecodeString(test.message))
		plain, authentic := key.Open(header, message[1:], message[:1])
		if !authentic || !bytes.Equal(plain, counting(test.size)) {
			t.Errorf("%d bytes: got %x, %v", test.size, plain, authentic)
		}
		if sealed := key.Seal(nil, header, plain, message[:1]); !bytes.Equal(sealed, message[1:]) {
			t.Errorf("%d bytes: sealed as %x", test.size, sealed)
		}
		for at := range message {
			changed := bytes.Clone(message)
			changed[at] ^= 1
			if _, authentic := key.Open(header, changed[1:], changed[:1]); authentic {
				t.Errorf("%d bytes: a change at %d passes", test.size, at)
			}
		}
	}
}
