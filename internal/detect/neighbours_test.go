package detect

import (
	"encoding/base64"
	"fmt"
	"maps"
	"path"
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
		files := vaulttest.Files{}
		for name, data := range vaulttest.Load(t, "opvault/everyday").Vault {
			files[folder+path.Base(name)] = data
		}
		for _, name := range others {
			files[name] = []byte("words")
		}
		return files
	}
	var many []string
	for i := range 40 {
		many = append(many, fmt.Sprint(i, ".txt"))
	}
	withFolder := vaulttest.Load(t, "cryptomator/format-7").Vault.With("d/notes.txt", []byte("words"))
	for _, name := range many {
		withFolder[name] = []byte("words")
	}
	for want, files := range map[string]vaulttest.Files{
		"[2 a.txt, c/d.txt]": in("Safe/", "Safe/a.txt", "Safe/c/d.txt", "beside.txt"),
		"[1 b.txt]":          in("my.opvault/default/", "my.opvault/b.txt", "beside.txt"),
		"[1 a.txt]":          in("", "a.txt", "Thumbs.db"),
		"[1 seed.txt]":       vaulttest.Load(t, "locksum/lsv1-scrypt").Vault.With("seed.txt", []byte("words")),
		"[1 d/notes.txt]":    withFolder,
		"[]":                 vaulttest.Load(t, "bitwarden/pbkdf2").Vault.With("a.txt", []byte("words")),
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

func TestAnEmailsOtherAttachmentIsNamedAndItsBodyIsNot(t *testing.T) {
	t.Parallel()
	part := func(name string, content []byte) string {
		return "--b\r\nContent-Disposition: attachment; filename=" + name +
			"\r\nContent-Transfer-Encoding: base64\r\n\r\n" + base64.StdEncoding.EncodeToString(content) + "\r\n"
	}
	stored := vaulttest.Load(t, "kdb/aes").Vault
	mail := "From: a@example.com\r\nMIME-Version: 1.0\r\nContent-Type: multipart/mixed; boundary=b\r\n\r\n" +
		"--b\r\nContent-Type: text/plain\r\n\r\nHere it is.\r\n" +
		part("a.kdb", stored[stored.Names()[0]]) + part("seed.txt", []byte("words")) + "--b--\r\n"
	if got := fmt.Sprint(othersNamed(t, vaulttest.Files{"a.eml": []byte(mail)})); got != "[1 seed.txt]" {
		t.Errorf("got %s", got)
	}
}
