package locksum

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

func line(stored, text string) string {
	return fmt.Sprintf("%s||%x", stored, sha256.Sum256([]byte(text)))
}

func TestTheHashDecidesWhatALineHolds(t *testing.T) {
	plain := line(
		"YWJj",
		"abc",
	) + "\n" + line(
		"YWJj",
		"YWJj",
	) + "\n" + line(
		"two\nlines||x",
		"two\nlines||x",
	) + "\n" + line(
		"7aCA",
		"\xed\xa0\x80",
	) + "\nstray"
	contents, err := parseLines([]byte(plain), budget.Separate())
	vaulttest.Must(t, err)
	var got []string
	for _, e := range contents.Entries {
		got = append(got, e.Fields[0].Value)
	}
	if !slices.Equal(got, []string{"abc", "YWJj", "two\nlines||x", "\xed\xa0\x80", "stray"}) ||
		len(contents.Warnings) != 1 {
		t.Errorf("got %q, %v", got, contents.Warnings)
	}
}

func TestLayoutsThatNoTestVaultHas(t *testing.T) {
	lsv1 := vaulttest.Load(t, "locksum/lsv1-pbkdf2")
	const name = "encrypted_data.bin"
	key, err := pbkdf2(lsv1.Vault["salt.bin"]).Key(t.Context(), vaulttest.Remembered, []byte(lsv1.Passphrase))
	vaulttest.Must(t, err)
	token := lsv1.Vault[name][5 : len(lsv1.Vault[name])-32]
	macKey := sha256.Sum256(append([]byte("LSV-HMAC"), key...))

	for what, test := range map[string]struct {
		files    vaulttest.Files
		warnings int
	}{
		"no header": {lsv1.Vault.With(name, slices.Concat(token, crypt.HMAC(macKey[:], token))), 0},
		"HMAC like base64": {
			lsv1.Vault.With(name, []byte("LSV1\x00"+string(token)+strings.Repeat("A", 30)+"\x00\x01")), 1,
		},
	} {
		set := vaulttest.Gather(t, Format, test.files)
		v, err := describe(&format.Candidate{File: set.Files[0], Set: set})
		vaulttest.Must(t, err)
		read, err := v.Unlock(t.Context(), vaulttest.Key(lsv1.Passphrase))
		vaulttest.Must(t, err)
		contents, err := read(t.Context(), &repair.Repairer{})
		if err != nil || len(contents.Entries) != 5 || len(contents.Warnings) != test.warnings {
			t.Errorf("%s: %v, %+v", what, err, contents)
		}
	}
}

func FuzzLocksum(f *testing.F) {
	vaulttest.Fuzz(f, Format,
		[]string{"locksum/lsv1-scrypt", "locksum/lsv2-scrypt", "locksum/export-pbkdf2"},
		func(t *testing.T, data []byte) {
			vaulttest.Both(parseLines, salvageLines)(t, data)
			vaulttest.Both(parseExport, salvageExport)(t, data)
		},
		line("YWJj", "abc")+"\n"+line("x", "x"),
		`[["a","b"],3]`,
	)
}

func TestNothingOfAnExportIsPassedOver(t *testing.T) {
	vaulttest.CheckJSONIsShown(t, "locksum", []byte(`[["text", "hash"], ["a", "b", 3], {"other": true}]`), parseExport)
}

func TestASaltBesideAnotherVaultIsNotBorrowed(t *testing.T) {
	const name = "encrypted_data.bin"
	ours, theirs := vaulttest.Load(t, "locksum/lsv2-scrypt").Vault, vaulttest.Load(t, "locksum/lsv1-scrypt").Vault
	for what, test := range map[string]struct {
		besideSalt []byte
		isMissing  bool
	}{
		"another vault":     {theirs[name], true},
		"a copy of its own": {ours[name], false},
		"no vault":          {[]byte("a letter"), false},
	} {
		files := vaulttest.Files{"a/" + name: ours[name], "b/" + name: test.besideSalt}
		files["b/salt.bin"] = theirs["salt.bin"]
		set := vaulttest.Gather(t, Format, files)
		_, err := describe(&format.Candidate{File: set.Files[0], Set: set})
		if isMissing := err != nil && fault.NoteOf(err).Code == "locksum-salt-missing"; isMissing != test.isMissing {
			t.Errorf("beside %s: got %v", what, err)
		}
	}
}
