package aescrypt

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"slices"
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

func FuzzAESCrypt(f *testing.F) {
	cases := []string{"aescrypt/format-0", "aescrypt/v2-pyaescrypt", "aescrypt/v2-whole-blocks", "aescrypt/format-3"}
	vaulttest.Fuzz(f, Format, cases, func(*testing.T, []byte) {})
}

const name = "a.txt.aes"

func encrypt(key, iv, plain []byte) []byte {
	block, _ := aes.NewCipher(key)
	ciphertext := make([]byte, len(plain))
	cipher.NewCBCEncrypter(block, iv).CryptBlocks(ciphertext, plain)
	return ciphertext
}

// write makes a file with PKCS #7 filler. The password is as the KDF takes it.
func write(t *testing.T, version byte, password string, plain []byte) vaulttest.Case {
	t.Helper()
	iv, inner := vaulttest.Noise(vaulttest.Random(1), blockSize), vaulttest.Noise(vaulttest.Random(2), sealedKeySize)
	header := []byte{'A', 'E', 'S', version, 0}
	lengthByte := []byte{byte(len(plain) % blockSize)}
	filler := blockSize - len(plain)%blockSize
	derive := crypt.AESCryptKDF{IV: iv}.Key
	var macEnd []byte
	if version >= 2 {
		header = append(header, 0, 0)
	}
	if version == 3 {
		header = append(header, 0, 0, 0, 5)
		derive = crypt.PBKDF2{Hash: crypt.SHA512, Iterations: 5, Salt: iv}.Key
		lengthByte, macEnd = nil, []byte{3}
	} else {
		filler %= blockSize
	}
	key, err := derive(t.Context(), vaulttest.Remembered, []byte(password))
	vaulttest.Must(t, err)
	header = append(header, iv...)
	if version == 0 {
		header[startSize-1], lengthByte = lengthByte[0], nil
	} else {
		sealed := encrypt(key, iv, inner)
		header = slices.Concat(header, sealed, crypt.HMAC(key, slices.Concat(sealed, macEnd)))
		iv, key = inner[:blockSize], inner[blockSize:]
	}
	ciphertext := encrypt(key, iv, slices.Concat(plain, bytes.Repeat([]byte{byte(filler)}, filler)))
	file := slices.Concat(header, ciphertext, lengthByte, crypt.HMAC(key, ciphertext))
	return vaulttest.Case{Passphrase: "p", Vault: vaulttest.Files{name: file}}
}

// The passphrase "p", for each format's KDF.
var passwords = []string{"p\x00", "p\x00", "p\x00", "p"}

func contentOf(t *testing.T, contents *vault.Contents) []byte {
	t.Helper()
	var out bytes.Buffer
	vaulttest.Must(t, contents.Files[0].Data.Copy(t.Context(), &out))
	if int64(out.Len()) != contents.Files[0].Size {
		t.Fatalf("got %d bytes of %d", out.Len(), contents.Files[0].Size)
	}
	return out.Bytes()
}

func changed(c vaulttest.Case, change func(data []byte) []byte) vaulttest.Case {
	only := c.Vault.Names()[0]
	c.Vault = c.Vault.With(only, change(bytes.Clone(c.Vault[only])))
	return c
}

func codeOf(t *testing.T, c vaulttest.Case) string {
	t.Helper()
	contents, err := vaulttest.Try(t, Format, c, &repair.Repairer{})
	if err != nil {
		return fault.NoteOf(err).Code
	}
	return vaulttest.Codes(contents.Warnings)
}

func TestEachFormatGivesEachSizeBackWithOrWithoutBytesAfterIt(t *testing.T) {
	t.Parallel()
	for version, password := range passwords {
		for _, size := range []int{0, 1, 15, 16, 17, 32, pieceSize, pieceSize + 5} {
			plain := vaulttest.Noise(vaulttest.Random(3), size)
			c := write(t, byte(version), password, plain)
			for _, extra := range []int{0, 1, 16, 100} {
				longer := changed(c, func(data []byte) []byte { return append(data, make([]byte, extra)...) })
				contents := vaulttest.Open(t, Format, longer)
				isWarned := vaulttest.Codes(contents.Warnings) == "trailing-bytes"
				if !bytes.Equal(contentOf(t, contents), plain) || isWarned != (extra > 0) {
					t.Errorf("format %d, %d bytes and %d more: %v", version, size, extra, contents.Warnings)
				}
			}
		}
	}
}

func TestOnlyFormatThreePassesForAuthenticated(t *testing.T) {
	t.Parallel()
	for version, password := range passwords {
		v, err := vaulttest.Describe(t, Format, write(t, byte(version), password, []byte("text")).Vault)
		vaulttest.Must(t, err)
		isMarked := v.Info.Protection == vault.SecretsOnly && vaulttest.Codes(v.Info.Notes) == "aescrypt-length"
		if isMarked != (version < 3) || (len(v.Unchecked) == 1) != isMarked {
			t.Errorf("format %d: %+v", version, v.Info)
		}
	}
	newer := vaulttest.Case{Vault: vaulttest.Files{name: []byte("AES\x04\x00 and so on")}}
	if got := codeOf(t, newer); got != "newer-version" {
		t.Errorf("got %q", got)
	}
}

func withLengthByte(c vaulttest.Case, value byte) vaulttest.Case {
	return changed(c, func(data []byte) []byte {
		data[len(data)-macSize-1] = value
		return data
	})
}

func TestFillerShowsAChangedLengthByte(t *testing.T) {
	t.Parallel()
	const damage = "aescrypt-length-changed"
	makers := vaulttest.Load(t, "aescrypt/v2-non-ascii") // its length byte is 11
	padded := vaulttest.Load(t, "aescrypt/v2-key-file")  // 15
	short := write(t, 2, passwords[2], []byte("seven b"))
	for _, test := range []struct {
		vaulttest.Case
		value byte
		want  string
	}{
		{makers, 11, ""}, {makers, 10, damage}, {makers, 1, damage}, {makers, 15, damage}, {makers, 0, damage},
		{makers, 0x80 | 11, ""}, {makers, 0x80 | 12, damage},
		{makers, 12, ""}, {padded, 14, ""}, // too little filler disagrees: the note on every such file is for these
		{short, 6, damage}, {short, 8, damage}, {short, 0, "aescrypt-filler-kept"},
	} {
		if got := codeOf(t, withLengthByte(test.Case, test.value)); got != test.want {
			t.Errorf("%s with %d: got %q", test.ID, test.value, got)
		}
	}
	contents, err := vaulttest.Try(t, Format, withLengthByte(short, 2), &repair.Repairer{Allowed: true})
	vaulttest.Must(t, err)
	if got := contentOf(t, contents); !contents.Files[0].Unverified || !bytes.HasPrefix(got, []byte("seven b")) {
		t.Errorf("salvaged %q", got)
	}
}

func TestAKeyFileStandsForThePassphrase(t *testing.T) {
	t.Parallel()
	c := write(t, 2, passwords[2], []byte("text"))
	for _, test := range []struct{ typed, keyFile, want string }{
		{"", "p", ""},
		{"", "p\r\nsecond line", ""},
		{"", "\xff\xfep\x00\n\x00", ""},
		{"", "\xfe\xff\x00p", ""},
		{"p", "other", "aescrypt-key-file-unused"},
		{"other", "p\n", "aescrypt-passphrase-unused"},
		{"", "other", "aescrypt-wrong-key-file"},
	} {
		c.Passphrase, c.KeyFile = test.typed, []byte(test.keyFile)
		if got := codeOf(t, c); got != test.want {
			t.Errorf("%q and %q: got %q", test.typed, test.keyFile, got)
		}
	}
}

func TestAPassphraseWhoseBytesWereWidenedOpens(t *testing.T) {
	t.Parallel()
	c := write(t, 2, "\xc3\x00\xb1\x00", []byte("text"))
	c.Passphrase = "ñ"
	if got := contentOf(t, vaulttest.Open(t, Format, c)); string(got) != "text" {
		t.Errorf("got %q", got)
	}
}

func TestASalvageGivesTheBlocksAroundAHoleAndBeforeACut(t *testing.T) {
	t.Parallel()
	plain := bytes.Repeat([]byte("a line of text\n"), 100)
	for version, password := range passwords {
		c := write(t, byte(version), password, plain)
		salvaged := func(change func([]byte) []byte) []byte {
			if got := codeOf(t, changed(c, change)); got != "right-but-changed" {
				t.Errorf("format %d, unasked: %q", version, got)
			}
			contents, err := vaulttest.Try(t, Format, changed(c, change), &repair.Repairer{Allowed: true})
			vaulttest.Must(t, err)
			if !contents.Files[0].Unverified {
				t.Errorf("format %d passes for verified", version)
			}
			return contentOf(t, contents)
		}
		holed := salvaged(func(data []byte) []byte { return slices.Replace(data, 600, 640, make([]byte, 40)...) })
		isWholeAround := bytes.HasPrefix(holed, plain[:480]) && bytes.HasSuffix(holed, plain[660:])
		if len(holed) != len(plain) || !isWholeAround {
			t.Errorf("format %d with a hole: %q", version, holed)
		}
		cut := salvaged(func(data []byte) []byte { return data[:1000] })
		if len(cut) < 880 || !bytes.HasPrefix(plain, cut) {
			t.Errorf("format %d with a cut: %q", version, cut)
		}
	}
}

func TestAFileThatChangesAfterItWasOpenedIsNotSaved(t *testing.T) {
	t.Parallel()
	c := write(t, 3, passwords[3], make([]byte, 500))
	contents := vaulttest.Open(t, Format, c)
	c.Vault[name][300]++
	err := contents.Files[0].Data.Copy(t.Context(), &bytes.Buffer{})
	if fault.NoteOf(err).Code != "changed-while-read" {
		t.Errorf("got %v", err)
	}
}
