package cli

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"testing"

	"filippo.io/age"

	"rescate/internal/format/vaulttest"
)

func inAge(t *testing.T, name string, content []byte) []string {
	recipient, err := age.NewScryptRecipient("outer")
	vaulttest.Must(t, err)
	recipient.SetWorkFactor(8)
	var out bytes.Buffer
	w, err := age.Encrypt(&out, recipient)
	vaulttest.Must(t, err)
	_, err = w.Write(content)
	path := filepath.Join(t.TempDir(), name+".age")
	vaulttest.Must(t, errors.Join(err, w.Close()))
	vaulttest.Must(t, os.WriteFile(path, out.Bytes(), 0o600))
	return []string{path}
}

func TestTheGuideOpensAVaultInsideAVaultAndComesBack(t *testing.T) {
	p := newPerson(t)
	inner := vaulttest.Load(t, "buttercup/format-b-cbc")
	paths := inAge(t, "my.bcup", inner.Vault["vault.bcup"])
	p.run(paths, 0, "outer", "#Open this vault", "wrong", "#Back to my.bcup.age", "#Open this vault", inner.Passphrase,
		"#List", "#Banco", "#Show its secrets", "#Back to the menu", "#Back to my.bcup.age", "#Quit", "")
	p.saw("Vault: my.bcup.age/my.bcup (Buttercup)", "does not open", "heron", "Save all files")
	for _, folder := range []string{p.home, filepath.Dir(paths[0])} {
		if names, _ := os.ReadDir(folder); len(names) > 1 || len(names) == 1 && folder == p.home {
			t.Errorf("%v were written", names)
		}
	}
}

func TestTheGuideShowsOneSmallTextOnRequest(t *testing.T) {
	p := newPerson(t)
	paths := inAge(t, "notes.txt", []byte("bank\theron\r\n\u202eevil\n"))
	p.run(paths, 0, "outer", "#Quit", "")
	p.neverSaw("heron", "Open this vault")
	p.run(paths, 0, "outer", "#Show the text", "#Quit", "")
	p.saw("1. Show the text", "  | bank\theron\n", "evil")
	p.neverSaw("\u202e")
}
