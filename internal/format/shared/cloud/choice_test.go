package cloud_test

import (
	"bytes"
	"maps"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/apps/cryptomator"
	"rescate/internal/format/apps/gocryptfs"
	"rescate/internal/format/vaulttest"
)

// A pair is two vaults with one passphrase. Ours has more files.
type pair struct {
	format       format.Format
	ours, theirs string
	keyFile      string
}

var pairs = []pair{
	{cryptomator.Format, "cryptomator/household", "cryptomator/gcm", "masterkey.cryptomator"},
	{gocryptfs.Format, "gocryptfs/household", "gocryptfs/aes-siv", "gocryptfs.conf"},
}

func wantFirstWarning(t *testing.T, got *vault.Contents, code string, args ...string) {
	t.Helper()
	if len(got.Warnings) == 0 || got.Warnings[0].Code != code {
		t.Fatalf("got %v, want %s", got.Warnings, code)
	}
	if named := strings.Join(got.Warnings[0].Args, " "); named != strings.Join(args, " ") {
		t.Errorf("%s names %s", code, named)
	}
}

func TestAKeyFileIsChosenByTheFilesThatItOpens(t *testing.T) {
	for _, p := range pairs {
		c, other := vaulttest.Load(t, p.ours), vaulttest.Load(t, p.theirs).Vault
		want := len(vaulttest.Open(t, p.format, c).Files)
		right, spare := c.Vault[p.keyFile], p.keyFile+".bkup"

		c.Vault = c.Vault.With(p.keyFile, other[p.keyFile])
		wantFirstWarning(t, vaulttest.Open(t, p.format, c), p.format.Name+"-key-opens-nothing", p.keyFile)

		c.Vault = c.Vault.With(spare, right)
		got := vaulttest.Open(t, p.format, c)
		wantFirstWarning(t, got, p.format.Name+"-other-key", p.keyFile, spare)
		if len(got.Files) != want || got.Damage != nil {
			t.Errorf("got %d files, with %v", len(got.Files), got.Damage)
		}
	}
}

func TestAVaultThatWasMadeOverAnotherIsToldOf(t *testing.T) {
	for _, p := range pairs {
		c := vaulttest.Load(t, p.ours)
		spare := p.keyFile + ".bkup"
		c.Vault = c.Vault.With(spare, c.Vault[p.keyFile])
		maps.Copy(c.Vault, vaulttest.Load(t, p.theirs).Vault)
		wantFirstWarning(t, vaulttest.Open(t, p.format, c), p.format.Name+"-two-keys", spare, p.keyFile)
	}
}

func TestBase64NeedsNoPadding(t *testing.T) {
	for _, p := range pairs {
		c := vaulttest.Load(t, p.theirs)
		unpadded := vaulttest.Files{}
		for name, data := range c.Vault {
			unpadded[strings.ReplaceAll(name, "=", "")] = data
		}
		c.Vault = unpadded.With(p.keyFile, bytes.ReplaceAll(c.Vault[p.keyFile], []byte("="), nil))
		if got := vaulttest.Open(t, p.format, c); len(got.Files) != 2 || got.Damage != nil || got.Warnings != nil {
			t.Errorf("got %d files, with %v and %v", len(got.Files), got.Damage, got.Warnings)
		}
	}
}
