package cli

import (
	"bytes"
	"os"
	"testing"

	"rescate/internal/format/vaulttest"
)

func TestTheGuideBrowsesAnArchiveAndOpensTheVaultInIt(t *testing.T) {
	p := newPerson(t)
	inner := vaulttest.Load(t, "buttercup/format-b-cbc")
	files := vaulttest.Files{"keys/my.bcup": inner.Vault["vault.bcup"], "will.txt": []byte("All to Wren")}
	p.run(inAge(t, "papers.zip", files.ZIP(t)), 0, "outer", "#Show the files in papers.zip",
		"#List", "#will.txt", "#Show the text", "#Back to the list", "#will.txt", "#Save this file", "", "0",
		"#Find the vaults", inner.Passphrase, "#List", "#Banco", "#Back to the menu",
		"#Back to papers.zip.age/papers.zip", "#Save all files", "", "#Back to papers.zip.age", "#Quit", "")
	p.saw("Files in papers.zip.age/papers.zip: 2.", "  | All to Wren", "papers.zip/keys/my.bcup", "Saved 2 files")
	for name, want := range files.With("will (2).txt", files["will.txt"]) {
		if got, err := os.ReadFile(p.saved(name)); !bytes.Equal(got, want) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestTheGuideNamesWhatADamagedArchiveLosesAndRepairsIt(t *testing.T) {
	p := newPerson(t)
	large := vaulttest.Noise(vaulttest.Random(1), 300_000)
	paths := inAge(t, "papers.zip", vaulttest.Files{"a": {1}, "large": large, "z": {2}}.ZIP(t))
	data, err := os.ReadFile(paths[0])
	vaulttest.Must(t, err)
	data[150_000] ^= 1
	vaulttest.Must(t, os.WriteFile(paths[0], data, 0o600))

	saveAll := []string{"outer", "#Show the files", "#Save all files", ""}
	p.run(paths, 4, append(saveAll, "#Quit", "")...)
	p.saw("large was not recovered", "Saved 2 files")
	p.run(paths, 0, append(saveAll, "#Repair it", "#Show the files", "#Save all files", "",
		"#Save a repaired copy", "", "#Find the vaults", "#Quit", "")...)
	p.saw("Saved 3 files", "No vault that Rescate knows")
	if got, err := os.ReadFile(p.saved("large")); !bytes.Equal(got, large) {
		t.Errorf("got %d bytes, %v", len(got), err)
	}
}
