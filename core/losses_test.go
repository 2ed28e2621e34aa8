package core_test

import (
	"bytes"
	"testing"

	"rescate/internal/format/vaulttest"
)

func TestACutThatTakesTheNonceIsExplained(t *testing.T) {
	t.Parallel()
	for id, afterNonce := range map[string]string{"2fas/schema-4": `"reference"`, "ente/low-cost": "}"} {
		c := vaulttest.Load(t, id)
		name := largest(c.Vault)
		data := c.Vault[name]
		got := recoverAll(t, c.Vault.With(name, data[:len(data)/2]), credentialOf(c), salvage)
		if got.code() != "cut-before-nonce" {
			t.Errorf("%s: got %v", id, got.err)
		}
		end := bytes.LastIndex(data, []byte(afterNonce)) + len(afterNonce)/2
		got = recoverAll(t, c.Vault.With(name, data[:end]), credentialOf(c), salvage)
		if want := recoverAll(t, c.Vault, credentialOf(c), salvage); len(got.Entries) != len(want.Entries) {
			t.Errorf("%s, after the nonce: got %d entries, %v", id, len(got.Entries), got.err)
		}
	}
}
