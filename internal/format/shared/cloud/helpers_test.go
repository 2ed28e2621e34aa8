package cloud_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

var households = []string{
	"cryptomator/household", "cryptomator/household-ctrmac",
	"gocryptfs/household", "gocryptfs/household-xchacha", "gocryptfs/reverse",
}

var salvage = core.Options{Salvage: true}

// A result is an opened vault with all its files read.
type result struct {
	*core.Opened
	err    error
	files  map[string]string // those that are whole, by path
	failed []vault.File
}

func open(t *testing.T, c vaulttest.Case, options core.Options) result {
	t.Helper()
	found, err := core.Detect(t.Context(), c.Vault.Sources()...)
	vaulttest.Must(t, err)
	r := result{files: map[string]string{}}
	r.Opened, r.err = found.Vaults[0].Open(t.Context(), core.Credential{Passphrase: c.Passphrase}, options)
	if r.Opened == nil {
		t.Fatal(r.err)
	}
	for _, file := range r.Files {
		var plain strings.Builder
		if !vaulttest.Explained(t, file.Data.Copy(t.Context(), &plain)) {
			r.failed = append(r.failed, file)
			continue
		}
		if _, isTaken := r.files[file.Path]; isTaken || int64(plain.Len()) != file.Size {
			t.Fatalf("%s is listed twice, or with %d bytes for %d", file.Path, file.Size, plain.Len())
		}
		r.files[file.Path] = plain.String()
	}
	return r
}

// each runs a test on every household, with what it holds.
func each(t *testing.T, test func(t *testing.T, c vaulttest.Case, whole result)) {
	oneOfEachFormat := []string{"cryptomator/household", "gocryptfs/household"}
	for _, id := range vaulttest.ByDepth(oneOfEachFormat, households) {
		t.Run(id, func(t *testing.T) {
			c := vaulttest.Load(t, id)
			test(t, c, open(t, c, core.Options{}))
		})
	}
}

// storedAs maps each stored file to the plaintext that it holds, found by cutting it off.
func storedAs(t *testing.T, c vaulttest.Case, whole result) map[string]string {
	stored := map[string]string{}
	for _, name := range c.Vault.Names() {
		if isKeyFile(name) {
			continue
		}
		changed := c
		changed.Vault = c.Vault.With(name, []byte{1})
		if got := open(t, changed, core.Options{}); len(got.failed) == 1 {
			stored[name] = whole.files[got.failed[0].Path]
		}
	}
	if len(stored) != len(whole.files) {
		t.Fatalf("found %d of %d files", len(stored), len(whole.files))
	}
	return stored
}

func isKeyFile(name string) bool { return name == "masterkey.cryptomator" || name == "gocryptfs.conf" }

// bySize returns the stored files' names, the largest first.
func bySize(c vaulttest.Case) []string {
	larger := func(a, b string) int { return len(c.Vault[b]) - len(c.Vault[a]) }
	return slices.SortedFunc(slices.Values(c.Vault.Names()), larger)
}

func pick(random *rand.Rand, from []string) string { return from[random.IntN(len(from))] }
