package crypt

import (
	"bytes"
	"encoding/hex"
	"strings"
	"testing"
)

func fromHex(spaced string) []byte {
	return must(hex.DecodeString(strings.ReplaceAll(spaced, " ", "")))
}

func TestCMACOfRFC4493(t *testing.T) {
	message := fromHex("6bc1bee2 2e409f96 e93d7e11 7393172a ae2d8a57 1e03ac9c 9eb76fac 45af8e51" +
		"30c81c46 a35ce411 e5fbc119 1a0a52ef f69f2445 df4f9b17 ad2b417b e66c3710")
	for size, want := range map[int]string{
		0:  "bb1d6929e95937287fa37d129b756746",
		16: "070a16b46b4d4144f79bdd9dd04a287c",
		40: "dfa66747de9ae63030ca32611497c827",
		64: "51f0bebf7e3b9d92fc49741779363cfe",
	} {
		got := newCMAC(fromHex("2b7e1516 28aed2a6 abf71588 09cf4f3c")).sum(message[:size])
		if hex.EncodeToString(got[:]) != want {
			t.Errorf("%d bytes: got %x", size, got)
		}
	}
}

func TestSIVOfRFC5297(t *testing.T) {
	for _, c := range []struct {
		key, plain, sealed string
		associated         [][]byte
	}{{
		"fffefdfc fbfaf9f8 f7f6f5f4 f3f2f1f0 f0f1f2f3 f4f5f6f7 f8f9fafb fcfdfeff",
		"11223344 55667788 99aabbcc ddee",
		"85632d07 c6e8f37f 950acd32 0a2ecc93 40c02b96 90c4dc04 daef7f6a fe5c",
		[][]byte{fromHex("10111213 14151617 18191a1b 1c1d1e1f 20212223 24252627")},
	}, {
		"7f7e7d7c 7b7a7978 77767574 73727170 40414243 44454647 48494a4b 4c4d4e4f",
		hex.EncodeToString([]byte("this is some plaintext to encrypt using SIV-AES")),
		"7bdb6e3b 432667eb 06f4d14b ff2fbd0f cb900f2f ddbe4043 26601965 c889bf17" +
			"dba77ceb 094fa663 b7a3f748 ba8af829 ea64ad54 4a272e9c 485b62a3 fd5c0d",
		[][]byte{
			fromHex("00112233 44556677 8899aabb ccddeeff deaddada deaddada ffeeddcc bbaa9988 77665544 33221100"),
			fromHex("10203040 50607080 90a0"),
			fromHex("09f91102 9d74e35b d84156c5 635688c0"),
		},
	}} {
		siv, sealed := NewSIV(fromHex(c.key)), fromHex(c.sealed)
		if got := siv.Seal(fromHex(c.plain), c.associated...); !bytes.Equal(got, sealed) {
			t.Errorf("sealed as %x", got)
		}
		if got, _ := siv.Open(sealed, c.associated...); !bytes.Equal(got, fromHex(c.plain)) {
			t.Errorf("opened as %x", got)
		}
		for at := range sealed {
			sealed[at] ^= 0x80
			if _, authentic := siv.Open(sealed, c.associated...); authentic {
				t.Errorf("a change at %d passes", at)
			}
			sealed[at] ^= 0x80
		}
	}
}

func TestABatchOpensWhatSIVSeals(t *testing.T) {
	key, nonce := AESSIV.Key(counting(64)), counting(16)
	for size := range 70 {
		sealed := NewSIV(key.Bytes).Seal(counting(size), []byte("a"), nonce)
		if got, authentic := key.Open(nonce, sealed, []byte("a")); !authentic || !bytes.Equal(got, counting(size)) {
			t.Errorf("%d bytes opened as %x", size, got)
		}
		if _, authentic := key.Open(nonce, sealed, []byte("b")); authentic {
			t.Errorf("%d bytes pass with other associated data", size)
		}
	}
}

func TestKeyWrapOfRFC3394(t *testing.T) {
	for wrapped, want := range map[string]string{
		"64E8C3F9CE0F5BA2 63E9777905818A2A 93C8191E7D6E8AE7": "00112233445566778899aabbccddeeff",
		"28C9F404C4B810F4 CBCCB35CFB87F826 3F5786E2D80ED326 CBC7F0E71A99F43B FB988B9B7A02DD21": "" +
			"00112233445566778899aabbccddeeff000102030405060708090a0b0c0d0e0f",
		"64E8C3F9CE0F5BA2 63E9777905818A2A 93C8191E7D6E8AE6": "",
		"A6A6A6A6A6A6A6A6": "",
	} {
		got, authentic := Unwrap(counting(32), fromHex(wrapped))
		if hex.EncodeToString(got) != want || authentic != (want != "") {
			t.Errorf("%s gave %x", wrapped, got)
		}
	}
}
