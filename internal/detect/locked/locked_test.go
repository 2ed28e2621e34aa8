package locked

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"
	"testing"
	"unicode/utf16"

	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
)

func kindOf(t *testing.T, files vaulttest.Files, name string) string {
	t.Helper()
	set, err := input.Gather(t.Context(), files.Sources(), func([]byte) bool { return false })
	vaulttest.Must(t, err)
	given := slices.IndexFunc(set.Files, func(file *input.File) bool { return file.Name == name })
	kind, err := Identify(set.Files[given], set)
	vaulttest.Explained(t, err)
	if kind == nil {
		return ""
	}
	return kind.ID
}

func noise(size int) string { return string(vaulttest.Noise(vaulttest.Random(uint64(size)), size)) }

func document(tb testing.TB, name string) string {
	return string(vaulttest.Read(tb, "testdata/documents/"+name))
}

func at(offset int, text string) string { return strings.Repeat("\x00", offset) + text }

func withMBR(partition string) string {
	disk := []byte(at(510, "\x55\xaa") + at(3*sectorSize, partition))
	disk[446+16+8] = 4
	return string(disk)
}

func withGPT(partition string) string {
	disk := []byte(at(sectorSize, "EFI PART") + at(40*sectorSize-8-sectorSize, partition))
	disk[2*sectorSize+128+32] = 40
	return string(disk)
}

// asPowerPoint gives Word's small stream the name and the token of PowerPoint's. No free program writes the real one.
func asPowerPoint(t *testing.T, token string) string {
	name := func(text string) []byte {
		encoded, _ := binary.Append(nil, binary.LittleEndian, utf16.Encode([]rune(text+"\x00")))
		return encoded
	}
	file := bytes.Replace([]byte(document(t, "plain.doc")), name("WordDocument"), name("Current User"), 1)
	const wordMagic = "\xec\xa5\x01\x01"
	copy(file[bytes.Index(file, []byte(wordMagic))+12:], token)
	return string(file)
}

type sample struct{ kind, name, data string }

func samples(t *testing.T) []sample {
	base64 := strings.Repeat("abcd", 20)
	toKey := "\x84\x8c\x03" + noise(8) + "\x01" + noise(300)
	return []sample{
		{"chrome", "Default/Login Data", sqliteMagic},
		{"chrome", "Login Data For Account", sqliteMagic},
		{"", "History", sqliteMagic},
		{"firefox", "signons.sqlite", sqliteMagic},
		{"", "logins.json", `{"nextId":1,"logins":[]}`},
		{"keychain", "login.keychain-db", "kych\x00\x01\x00\x00"},
		{"windows-credentials", "DFBE70A7", at(16, dpapiProvider)},
		{"gnome-keyring", "login.keyring", "GnomeKeyring\n\r\x00\n"},
		{"kwallet", "kdewallet.kwl", "KWALLET\n\r\x00\r\n"},
		{"openpgp-message", "letter.gpg", toKey},
		{"bitwarden-data", "data.json", `{"global_account_accounts":{}}`},
		{"1password-data", "1password.sqlite", sqliteMagic},
		{"enpass", "vault.enpassdb", noise(1024)},
		{"fordan-sec", "a.sec", "FORDAN\x01\x00"},
		{"nextcloud", "a.kdbx", "HBEGIN:oc_encryption_module:OC_DEFAULT_MODULE"},
		{"wallet", "wallet.dat", at(12, "\x62\x31\x05\x00")},
		{"", "cache.dat", at(12, "\x62\x31\x05\x00")},

		{"office", "a", document(t, "locked.doc")},
		{"office", "a", document(t, "locked.xls")},
		{"office", "a", document(t, "locked.xlsx")},
		{"office", "a", asPowerPoint(t, "\xdf\xc4\xd1\xf3")},
		{"opendocument", "a", document(t, "locked.odt")},
		{"iwork", "a.numbers", string(vaulttest.Files{".iwpv2": []byte("x")}.ZIP(t))},
		{"pdf", "a", document(t, "locked.pdf")},
		{"", "a.doc", document(t, "plain.doc")},
		{"", "a.xls", document(t, "plain.xls")},
		{"", "a.xlsx", document(t, "plain.xlsx")},
		{"", "a.ppt", asPowerPoint(t, "\x5f\xc0\x91\xe3")},
		{"", "a.odt", document(t, "plain.odt")},
		{"", "a.pdf", document(t, "plain.pdf")},
		{"", "a.pdf", document(t, "restricted.pdf")},
		{"", "manual.pdf", "%PDF-1.4\n(The trailer has /Encrypt 5 0 R) Tj\ntrailer <<>>"},

		{"7z", "a", "7z\xbc\xaf\x27\x1c"},
		{"rar", "a", "Rar!\x1a\x07\x01\x00"},
		{"ansible-vault", "a", "$ANSIBLE_VAULT;1.1;AES256\n3031"},
		{"", "a.txt", "AES is a cipher."},
		{"axcrypt", "a", "\xc0\xb9\x07\x2e\x4f\x93\xf1\x46\xa0\x15\x79\x2c\xa1\xd9\xe8\x21"},
		{"encrypted-json", "a", `{"nonce":"AAAA","ciphertext":"` + base64 + `"}`},
		{"", "package-lock.json", `{"name":"encrypted-notes","integrity":"` + base64 + `"}`},

		{"luks", "a", luksMagic},
		{"luks", "a.img", withMBR(luksMagic)},
		{"bitlocker", "a", at(3, bitLockerMagic)},
		{"bitlocker", "a", at(3, bitLockerToGoMagic) + at(413, bitLockerGUID)},
		{"bitlocker", "a.vhd", withGPT(at(3, bitLockerMagic))},
		{"", "fat.img", at(3, bitLockerToGoMagic) + at(600, "")},
		{"", "a.img", withGPT(at(3, "NTFS    "))},
		{"apple-disk-image", "a", "encrcdsa"},
		{"apple-disk-image", "a.dmg", noise(100) + "cdsaencr"},
		{"qcow2", "a", "QFI\xfb" + at(28, "\x00\x00\x00\x02")},
		{"", "a", "QFI\xfb" + at(32, "")},

		{"openpgp-key", "a", "-----BEGIN PGP PRIVATE KEY BLOCK-----\n"},
		{"", "a", "-----BEGIN PGP PUBLIC KEY BLOCK-----\n"},
		{"ssh-key", "a", "PuTTY-User-Key-File-3: ssh-ed25519"},
		{"pem-key", "a", "-----BEGIN RSA PRIVATE KEY-----\n"},
		{"pem-key", "a", "Bag Attributes\n" + strings.Repeat("-", 999) + "-----BEGIN ENCRYPTED PRIVATE KEY-----\n"},
		{"pem-key", "a", "\x30\x82\x05\x2d\x30\x57" + oidPBES2},
		{"", "a.pem", "-----BEGIN CERTIFICATE-----\n"},
		{"smime", "a", "\x30\x82\x05\x2d" + oidEnvelopedData},
		{"smime", "a.p7m", "MIME-Version: 1.0\nContent-Type: application/pkcs7-mime; smime-type=enveloped-data\n"},
		{"7z", "a.7z.002", noise(300 << 10)},
		{"", "a.bin.002", noise(300 << 10)},
		{"pkcs12", "a.p12", "\x30\x82\x0a\x00"},

		{"veracrypt", "a", noise(292 << 10)},
		{"veracrypt", "quick format", noise(64<<10) + at(1<<20, noise(128<<10))},
		{"", "no whole sectors", noise(1<<20 + 1)},
		{"", "too small", noise(256 << 10)},
		{"", "a plain end", noise(1<<20) + at(sectorSize, "")},
	}
}

func TestEachKindIsNamedAndOrdinaryFilesAreNot(t *testing.T) {
	all := samples(t)
	for i, s := range all {
		files := vaulttest.Files{s.name: []byte(s.data), "another file": nil}
		if got := kindOf(t, files, s.name); got != s.kind {
			t.Errorf("sample %d, %s: got %q, want %q", i, s.name, got, s.kind)
		}
	}
	manual := string(vaulttest.Read(t, "docs/also-found.md"))
	for _, kind := range Kinds {
		if !slices.ContainsFunc(all, func(s sample) bool { return s.kind == kind.ID }) {
			t.Errorf("%s has no sample", kind.ID)
		}
		if !strings.Contains(manual, "`"+kind.ID+"`") {
			t.Errorf("the docs lack %s", kind.ID)
		}
	}
}

func TestNoiseOfOtherSizesIsNoKind(t *testing.T) {
	random := vaulttest.Random(1)
	for range 5000 {
		files := vaulttest.Files{"a": vaulttest.Noise(random, 300)}
		if got := kindOf(t, files, "a"); got != "" {
			t.Fatalf("%x is %s", files["a"][:16], got)
		}
	}
}

func TestAPDFsStringsAreReadInEachSpelling(t *testing.T) {
	got := pdfDictionary([]byte("/CF<</Length 16/U(no)>>/U(a\\051(b)\\\n\\n\\0/R 9)/O <4 1\n42>/R 3/P -4>>/V 2"))
	for key, want := range map[string]string{"/U": "a)(b)\n\x00/R 9", "/O": "AB", "/R": "3", "/P": "-4", "/V": ""} {
		if string(got[key]) != want || got["/Length"] != nil {
			t.Errorf("%s is %q in %q", key, got[key], got)
		}
	}
}

func FuzzIdentify(f *testing.F) {
	for _, name := range []string{"locked.doc", "locked.xls", "locked.xlsx", "locked.pdf", "restricted.pdf"} {
		f.Add([]byte(document(f, name)))
	}
	f.Add([]byte(withGPT(luksMagic)))
	f.Fuzz(func(t *testing.T, data []byte) {
		kindOf(t, vaulttest.Files{"a.img": data}, "a.img")
	})
}
