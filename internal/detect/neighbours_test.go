package detect

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

// othersNamed returns the arguments of the first vault's warning of other files.
func othersNamed(t *testing.T, files vaulttest.Files) []string {
	t.Helper()
	vaults, _ := find(t, files, Formats...)
	notes := vaults[0].Info.Notes
	at := slices.IndexFunc(notes, func(note vault.Note) bool { return note.Code == "other-files" })
	if at < 0 {
		return nil
	}
	return notes[at].Args
}

func TestAFileInAVaultsZIPThatNoReaderTookIsNamedInEveryFormat(t *testing.T) {
	t.Parallel()
	for _, each := range Formats {
		files := maps.Clone(vaulttest.Suite(t, each.Name, "shells")[0].Vault)
		files["papers/will.txt"] = []byte("I leave my bicycle to Wren.")
		files[".DS_Store"] = []byte("Bud1")
		named := othersNamed(t, vaulttest.Files{"all.zip": files.ZIP(t)})
		if named == nil || !strings.Contains(named[1], "papers/will.txt") || strings.Contains(named[1], "DS_") {
			t.Errorf("%s: %q", each.Name, named)
		}
	}
}

func TestOnlyAVaultsOwnFolderIsLookedThrough(t *testing.T) {
	t.Parallel()
	in := func(folder string, others ...string) vaulttest.Files {
		files := vaulttest.Files{
			folder + "export.data":         []byte("{\"accounts\": [{\"attrs\": {}, \"vaults\": [{\"items\": []}]}]}"),
			folder + "files/abc__note.txt": []byte("attached"),
		}
		for _, name := range others {
			files[name] = []byte("words")
		}
		return files
	}
	many := []string{"a.txt", "b.txt", "c/d.txt", "files/old/e.txt"}
	for want, files := range map[string]vaulttest.Files{
		"[2 a.txt, c/d.txt]":  in("Export/", "Export/a.txt", "Export/c/d.txt", "beside.txt"),
		"[1 a.txt]":           in("", "a.txt", "Thumbs.db"),
		"[1 files/old/e.txt]": in("", many...),
		"[]":                  vaulttest.Load(t, "bitwarden/pbkdf2").Vault.With("a.txt", []byte("words")),
	} {
		if got := fmt.Sprint(othersNamed(t, files)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestManyOtherFilesAreCountedAndNotAllNamed(t *testing.T) {
	t.Parallel()
	files := vaulttest.Load(t, "bitwarden/pbkdf2").Vault
	for i := range 300 {
		files[fmt.Sprint(i, ".txt")] = []byte("words")
	}
	named := othersNamed(t, vaulttest.Files{"all.zip": files.ZIP(t)})
	if named[0] != "300" || strings.Count(named[1], ".txt") != 20 || !strings.HasSuffix(named[1], "…") {
		t.Errorf("got %q", named)
	}
}
