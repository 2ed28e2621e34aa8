package core_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
)

func edited(t *testing.T, id, old, replacement string) vaulttest.Files {
	files := vaulttest.Load(t, id).Vault
	name := largest(files)
	if !bytes.Contains(files[name], []byte(old)) {
		t.Fatalf("%s has no %q", id, old)
	}
	return files.With(name, bytes.Replace(files[name], []byte(old), []byte(replacement), 1))
}

func only(t *testing.T, id, name string) vaulttest.Files {
	return vaulttest.Files{name: vaulttest.Load(t, id).Vault[name]}
}

func apmHeader(profile string) vaulttest.Files {
	header := append(binary.BigEndian.AppendUint16([]byte("APMVAULT\x03"), uint16(len(profile))), profile...)
	return vaulttest.Files{"v": append(header, make([]byte, 200)...)}
}

func TestWhatCannotOpenIsNamedBeforeAnyKeyIsDerived(t *testing.T) {
	t.Parallel()
	deep := vaulttest.Load(t, "selvum/empty").Vault
	for range 5 {
		deep = vaulttest.Files{"a.zip": deep.ZIP(t)}
	}
	noise := string(vaulttest.Noise(vaulttest.Random(2), 300))
	prose := "This folder has the files that the package needs\nand you may copy or change them as you see fit\n"
	one := func(data string) vaulttest.Files { return vaulttest.Files{"file": []byte(data)} }
	for _, test := range []struct {
		code  string
		files vaulttest.Files
	}{
		{"no-files", vaulttest.Files{}},
		{"empty-file", one("")},
		{"all-zeros", one(string(make([]byte, 5000)))},
		{"starts-with-zeros", one(string(make([]byte, 512)) + "rest")},
		{"is-picture", one("\x89PNG\r\n\x1a\n")},
		{"is-web-page", one("\n <!DOCTYPE html><title>Sign in</title>")},
		{"is-document", one("%PDF-1.7")},
		{"is-document", one(string(vaulttest.Read(t, "testdata/documents/plain.xlsx")))},
		{"is-document", one(string(vaulttest.Read(t, "testdata/documents/plain.odt")))},
		{"is-signed-message", one("-----BEGIN PGP MESSAGE-----\n\nowGbwMvMwCHGdsPsJ1N5xibGNdJJrIl6JRUl2WburhmpOTn5\n")},
		{"is-text", one("Remember the milk, and the eggs.")},
		{"is-text", one(strings.Repeat("plain words alone ", 40))},
		{"is-text", one(`{"entries":{"a":"another program's"}}`)},
		{"is-encrypted-json", one(`{"nonce":"AAAA","ciphertext":"` + strings.Repeat("abcd", 20) + `"}`)},
		{"is-bitwarden-data", one(`{"global_account_accounts":{}}`)},
		{"is-other-archive", one("7z\xbc\xaf\x27\x1c")},
		{"is-other-encryption", one("$ANSIBLE_VAULT;1.1;AES256\n3031")},
		{"header-damaged", one("\x8c\x0d\x04\x09\x03\x02" + noise[:9] + "\x00" + noise)},
		{"pgp-cipher", one("\x8c\x0d\x04\x0d\x03\x02" + noise[:9] + "\xc9\x20" + noise)},
		{"kdf-memory", one("\xc3\x16\x04\x09\x04" + noise[:16] + "\x01\x01\x16\xc9\x20" + noise)},
		{"pgp-key-kind", one("\x84\x8c\x03" + noise[:8] + "\x10" + noise[:130] + "\xd2\x40\x01" + noise)},
		{"opvault-profile-missing", one(`ld({"A1":{}});`)},
		{"opvault-bands-missing", only(t, "opvault/everyday", "default/profile.js")},
		{"agile-keys-missing", only(t, "agilekeychain/everyday", "data/default/contents.js")},
		{"agile-items-missing", only(t, "agilekeychain/everyday", "data/default/1password.keys")},
		{"is-fordan-sec", one("FORDAN\x01\x00" + noise)},
		{"is-finder-file", vaulttest.Files{"._a.kdbx": []byte("\x00\x05\x16\x07" + noise)}},
		{"no-vault-among", vaulttest.Files{"d/cache.dat": []byte(noise), "d/README": []byte(prose)}},
		{"is-text", one(prose)},
		{"not-encrypted", one(`{"entries":[]}`)},
		{"header-damaged", one("\x03\xd9\xa2\x9a\x65\xfb\x4b\xb5\x03\x00\x00\x00")},
		{"no-vault-among", vaulttest.Files{"a": []byte("some text."), "b": []byte("%PDF")}},
		{"is-document", vaulttest.Files{"a.zip": vaulttest.Files{"b": []byte("%PDF")}.ZIP(t)}},
		{"archive-damaged", one("PK\x03\x04 and then nothing")},
		{"expands-too-much", vaulttest.Files{"a.zip": vaulttest.Files{"v": hugeVault}.ZIP(t)}},
		{"expands-too-much", vaulttest.Files{"a.gz": vaulttest.Gzip(t, hugeVault)}},
		{"too-many-wrappings", deep},
		{"locksum-vault-missing", vaulttest.Files{"salt.bin": vaulttest.Noise(vaulttest.Random(1), 16)}},
		{"empty-file", vaulttest.Load(t, "locksum/lsv1-scrypt").Vault.With("encrypted_data.bin", nil)},
		{"locksum-salt-damaged", vaulttest.Load(t, "locksum/lsv1-scrypt").Vault.With("salt.bin", []byte("short"))},
		{"fordan-header-missing", vaulttest.Load(t, "fordan/flattened").Vault.With("vault.fvh", []byte("lost"))},
		{"kdf-memory", apmHeader(`{"Time":1,"Memory":4194304,"Parallelism":1,"SaltLen":16}`)},
		{"kdf-work", apmHeader(`{"Time":99999999999999999999999,"Memory":0,"Parallelism":1,"SaltLen":16}`)},
		{"kdf-invalid", apmHeader(`{"Time":1,"Memory":64,"Parallelism":0,"SaltLen":16}`)},
		{"unknown-setting", apmHeader(`{"Cipher":"rot13","Time":1,"Memory":64,"Parallelism":1,"SaltLen":16}`)},
		{"kdf-work", edited(t, "bitwarden/pbkdf2", "600000", "6000000000")},
		{"kdf-memory", edited(t, "age/passphrase-binary", " 18\n", " 30\n")},
		{"page-too-large", edited(t, "dvault/fresh", "\x02\x00\x00\x00\x01\x00", "\x02\x00\x00\x00\x01\x7f")},
	} {
		found, err := core.Detect(t.Context(), test.files.Sources()...)
		if err == nil {
			err = found.Vaults[0].Problem
		}
		if err == nil || fault.NoteOf(err).Code != test.code {
			t.Errorf("got %v, want %s", err, test.code)
		}
	}
}

func TestTheLimitsAllowWhatRealVaultsNeed(t *testing.T) {
	t.Parallel()
	header := apmHeader(`{"Time":10,"Memory":1048576,"Parallelism":4,"SaltLen":16}`)["v"]
	for size, kind := range map[int64]vault.Kind{500_000_000: "", 2 << 30: vault.TooLarge} {
		found, err := core.Detect(
			t.Context(),
			vault.Source{Name: "v", Size: size, Data: bytes.NewReader(append(header, make([]byte, 1<<20)...))},
		)
		vaulttest.Must(t, err)
		wantKind(t, found.Vaults[0].Problem, kind, size)
	}
}

type unplugged struct{}

func (unplugged) ReadAt([]byte, int64) (int, error) { return 0, errors.New("input/output error") }

func TestAnUnreadableFileIsReportedAndStopsNoOther(t *testing.T) {
	t.Parallel()
	bad := vault.Source{Name: "bad", Size: 100, Data: unplugged{}}
	_, err := core.Detect(t.Context(), bad)
	wantKind(t, err, vault.Failed)
	found, err := core.Detect(t.Context(), append(vaulttest.Load(t, "selvum/empty").Vault.Sources(), bad)...)
	vaulttest.Must(t, err)
	if len(found.Warnings) != 1 || found.Warnings[0].Code != "read-failed" {
		t.Errorf("got %v", found.Warnings)
	}
}

func TestAKeyFileIsNoSecondVault(t *testing.T) {
	t.Parallel()
	files := vaulttest.Load(t, "kdbx/v31-everyday").Vault.With("my.key", vaulttest.Noise(vaulttest.Random(3), 128))
	for name, want := range map[string]int{"other.key": 1, "vault.dat": 2, "d/old.dat": 1, "E/vaults/old.dat": 2} {
		found, err := core.Detect(t.Context(), files.With(name, largestOf(t, "apm/headerless")).Sources()...)
		vaulttest.Must(t, err)
		if len(found.Vaults) != want {
			t.Errorf("with %s: %d vaults", name, len(found.Vaults))
		}
	}
}

func largestOf(t *testing.T, id string) []byte {
	files := vaulttest.Load(t, id).Vault
	return files[largest(files)]
}

var hugeVault = append([]byte("DVAULT"), make([]byte, 40<<20)...)

func TestARepairIsOfferedOnlyWhereOneChangeCouldDo(t *testing.T) {
	t.Parallel()
	selvum := largestOf(t, "selvum/empty")
	for what, test := range map[string]struct {
		files vaulttest.Files
		want  bool
	}{
		"a changed version": {edited(t, "selvum/empty", "SELV\x00\x01", "SELV\x00\x03"), true},
		"a changed magic":   {edited(t, "selvum/empty", "SELV", "SELW"), true},
		"a cut header":      {vaulttest.Files{"v": selvum[:20]}, false},
		"no encryption":     {vaulttest.Files{"v": []byte(`{"entries":[]}`)}, false},
	} {
		found, err := core.Detect(t.Context(), test.files.Sources()...)
		vaulttest.Must(t, err)
		if v := found.Vaults[0]; v.Problem == nil || v.Salvageable != test.want {
			t.Errorf("%s: %v, %v", what, v.Problem, v.Salvageable)
		}
	}
}

func TestACostJustPastALimitDoesNotReadAsTheLimit(t *testing.T) {
	t.Parallel()
	files := apmHeader(`{"Time":1,"Memory":2097153,"Parallelism":1,"SaltLen":16}`)
	found, err := core.Detect(t.Context(), files.Sources()...)
	vaulttest.Must(t, err)
	if args := fault.NoteOf(found.Vaults[0].Problem).Args; args[0] != "2049" || args[1] != "2048" {
		t.Errorf("got %v", args)
	}
}

// oddFS has a folder that cannot be listed, and a file like OneDrive's.
type oddFS struct{ fstest.MapFS }

func (f oddFS) ReadDir(name string) ([]fs.DirEntry, error) {
	if name == "locked" {
		return nil, fs.ErrPermission
	}
	return f.MapFS.ReadDir(name)
}

func TestAnIrregularFileIsReadAndALockedFolderOnlyWarnedOf(t *testing.T) {
	t.Parallel()
	sources, err := core.Sources(oddFS{fstest.MapFS{
		"locked/a":   {},
		"OneDrive/v": {Data: largestOf(t, "selvum/empty"), Mode: fs.ModeIrregular},
	}})
	vaulttest.Must(t, err)
	found, err := core.Detect(t.Context(), sources...)
	vaulttest.Must(t, err)
	if len(found.Vaults) != 1 || len(found.Warnings) != 1 || found.Warnings[0].Args[0] != "locked" {
		t.Errorf("got %v, %v", found.Vaults, found.Warnings)
	}
}
