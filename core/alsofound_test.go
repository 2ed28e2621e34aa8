package core_test

import (
	"fmt"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
)

func summarise(groups []vault.Locked) (summary string) {
	for _, group := range groups {
		summary += fmt.Sprint(group.Kind, group.Names)
	}
	return summary
}

func TestASearchNamesWhatElseIsLockedWithOrWithoutAVault(t *testing.T) {
	t.Parallel()
	spreadsheet := vaulttest.Read(t, "testdata/documents/locked.xlsx")
	others := vaulttest.Files{
		"d/a.xlsx":     spreadsheet,
		"d/b.odt":      vaulttest.Read(t, "testdata/documents/locked.odt"),
		"d/backup.zip": vaulttest.Files{"c.xlsx": spreadsheet}.ZIP(t),
		"d/plain.pdf":  vaulttest.Read(t, "testdata/documents/plain.pdf"),
		"e/salt.bin":   vaulttest.Noise(vaulttest.Random(1), 16),
	}
	const want = "office[d/a.xlsx d/backup.zip/c.xlsx]opendocument[d/b.odt]part-of-vault[e/salt.bin]"
	_, err := core.Detect(t.Context(), others.Sources()...)
	if got := summarise(core.AlsoFound(err)); got != want {
		t.Errorf("with no vault: %s", got)
	}
	found, err := core.Detect(t.Context(), others.With("v", largestOf(t, "selvum/empty")).Sources()...)
	vaulttest.Must(t, err)
	if got := summarise(found.AlsoFound); got != want || len(found.Vaults) != 1 {
		t.Errorf("with %d vaults: %s", len(found.Vaults), got)
	}
}

func TestALockedFileGivenAloneGetsItsOwnMessageAndIsNoGuessedVault(t *testing.T) {
	t.Parallel()
	noise := vaulttest.Noise(vaulttest.Random(1), 1<<20)
	for code, files := range map[string]vaulttest.Files{
		"is-locked-office":       {"a": vaulttest.Read(t, "testdata/documents/locked.xlsx")},
		"is-locked-opendocument": {"a": vaulttest.Read(t, "testdata/documents/locked.odt")},
		"is-other-encryption":    {"a.luks": append([]byte("LUKS\xba\xbe"), noise[:500]...)},
		"may-be-veracrypt":       {"a": noise},
	} {
		_, err := core.Detect(t.Context(), files.Sources()...)
		if fault.NoteOf(err).Code != code || core.AlsoFound(err) != nil {
			t.Errorf("got %v and %v, want %s", err, core.AlsoFound(err), code)
		}
	}
	found, err := core.Detect(t.Context(), vaulttest.Files{"vault.dat": noise}.Sources()...)
	vaulttest.Must(t, err)
	if found.AlsoFound != nil {
		t.Errorf("noise under APM's name is also %v", found.AlsoFound)
	}
}

func TestAVaultsOwnKeyFileAndCompanionsAreNotAlsoFound(t *testing.T) {
	t.Parallel()
	keyFile := []byte("<?xml version=\"1.0\"?><KeyFile></KeyFile>")
	for _, files := range []vaulttest.Files{
		vaulttest.Load(t, "kdbx/v31-everyday").Vault.With("elsewhere/my.keyx", keyFile),
		vaulttest.Load(t, "locksum/lsv1-scrypt").Vault.With("old/salt.bin", vaulttest.Noise(vaulttest.Random(1), 16)),
	} {
		found, err := core.Detect(t.Context(), files.Sources()...)
		vaulttest.Must(t, err)
		if found.AlsoFound != nil {
			t.Errorf("got %v", found.AlsoFound)
		}
	}
}

func TestALockedFileThatStartsWithZerosIsNoWipedVault(t *testing.T) {
	t.Parallel()
	image := append(make([]byte, 1000), "cdsaencr"...)
	_, err := core.Detect(t.Context(), vaulttest.Files{"a.dmg": image, "b": []byte("some text.")}.Sources()...)
	if fault.NoteOf(err).Code != "no-vault-among" {
		t.Errorf("got %v", err)
	}
}
