package core_test

import (
	"testing"

	"rescate/core"
	"rescate/internal/format/vaulttest"
)

func TestAPassphraseInASystemCodePageNeedsNoNearMisses(t *testing.T) {
	t.Parallel()
	ids := []string{"kdb/code-page-1250", "pwsafe/code-page-1251", "zip/code-page-932", "openpgp/code-page-850"}
	for _, id := range ids {
		c := vaulttest.Load(t, id)
		got := recoverAll(t, c.Vault, credentialOf(c), core.Options{})
		if got.err != nil || len(got.verified) == 0 {
			t.Errorf("%s: %v", id, got.err)
		}
	}
}

func TestALineEndThatGnuPGKeptIsNamedAndIsNoCorrection(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "openpgp/passphrase-file-crlf")
	got := recoverAll(t, c.Vault, credentialOf(c), core.Options{NearMisses: true})
	if got.err != nil || !got.warns("slip-kept-cr") || got.Corrected != "" {
		t.Errorf("got %v, %v", got.err, got.Opened)
	}
}
