package openssl

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"io"
	"slices"
	"testing"
	"testing/iotest"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/repair"
)

// encrypted is what OpenSSL 1.1 writes by default. test/openssl.test.js has the real program.
func encrypted(plain []byte) vaulttest.Case {
	const salt = "12345678"
	derived := crypt.BytesToKey(crypt.SHA256, []byte("p"), []byte(salt), derivedSize)
	padding := aes.BlockSize - len(plain)%aes.BlockSize
	data := slices.Concat(plain, bytes.Repeat([]byte{byte(padding)}, padding))
	block, _ := aes.NewCipher(derived[:32])
	cipher.NewCBCEncrypter(block, derived[32:]).CryptBlocks(data, data)
	return vaulttest.Case{Passphrase: "p", Vault: vaulttest.Files{"a.enc": append([]byte(magic+salt), data...)}}
}

func TestNoWrongKeyGivesNoise(t *testing.T) {
	random := vaulttest.Random(29)
	padded := 0
	for _, size := range []int{7, 15, 31, 500} {
		e, err := readEnds(input.FromBytes("a", encrypted(make([]byte, size)).Vault["a.enc"]))
		vaulttest.Must(t, err)
		for range 5000 {
			derived := vaulttest.Noise(random, derivedSize)
			p := &plaintext{cipher: ciphers[0], decrypt: crypt.AESCBC(derived[:32]), iv: derived[32:]}
			if e.fits(p, false) {
				t.Errorf("the key %x fits", derived)
			}
			if p.hasEnd {
				padded++
			}
		}
	}
	if padded < 50 {
		t.Errorf("only %d keys gave valid padding, which is the case to test", padded)
	}
}

func TestEachKindOfContentIsConfirmedWithOneByteOfPadding(t *testing.T) {
	noise := vaulttest.Noise(vaulttest.Random(1), 5000)
	gzipped := vaulttest.Gzip(t, noise)
	for name, plain := range map[string][]byte{
		"short text":         []byte("pin: 4417 hedge"),
		"text in UTF-16":     bytes.Repeat([]byte("a\x00b\x00c\x00d\x00"), 10)[:79],
		"text in code pages": bytes.Repeat([]byte("Contrase\xf1a: ol\xe9 "), 5)[:79],
		"a header":           slices.Concat([]byte("XY"), make([]byte, 13), noise[:4992]),
		"a signature":        append([]byte("7z\xbc\xaf\x27\x1c"), noise[:4985]...),
		"gzip":               gzipped[:len(gzipped)/16*16-1],
	} {
		var got bytes.Buffer
		vaulttest.Must(t, vaulttest.Open(t, Format, encrypted(plain)).Files[0].Data.Copy(t.Context(), &got))
		if len(plain)%aes.BlockSize != aes.BlockSize-1 || !bytes.Equal(got.Bytes(), plain) {
			t.Errorf("%s: got %d bytes of %d", name, got.Len(), len(plain))
		}
	}
}

func TestACutFileIsDamagedAndItsStartIsSalvaged(t *testing.T) {
	plain := bytes.Repeat([]byte("a line of text\n"), 100)
	c := encrypted(plain)
	for _, size := range []int{800, 805} {
		cut := vaulttest.Case{Passphrase: "p", Vault: vaulttest.Files{"a.enc": c.Vault["a.enc"][:size]}}
		if _, err := vaulttest.Try(t, Format, cut, &repair.Repairer{}); vault.KindOf(err) != vault.Damaged {
			t.Errorf("got %v", err)
		}
		contents, err := vaulttest.Try(t, Format, cut, &repair.Repairer{Allowed: true})
		vaulttest.Must(t, err)
		var got bytes.Buffer
		vaulttest.Must(t, contents.Files[0].Data.Copy(t.Context(), &got))
		if !contents.Files[0].Unverified || !bytes.Equal(got.Bytes(), plain[:800-headerSize]) {
			t.Errorf("got %d bytes", got.Len())
		}
	}
}

func TestAnyRangeCanBeRead(t *testing.T) {
	plain := bytes.Repeat([]byte("0123456789"), 7)
	data := vaulttest.Open(t, Format, encrypted(plain)).Files[0].Data.(io.ReaderAt)
	vaulttest.Must(t, iotest.TestReader(io.NewSectionReader(data, 0, int64(len(plain))), plain))
}

func FuzzOpenSSL(f *testing.F) {
	vaulttest.Fuzz(f, Format, []string{"openssl/pbkdf2", "openssl/des3-base64"}, func(_ *testing.T, data []byte) {
		evidenceIn(data)
	})
}
