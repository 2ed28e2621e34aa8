package core_test

import (
	"bytes"
	"sync/atomic"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/progress"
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
		if want := recoverAll(t, c.Vault, credentialOf(c), salvage); len(got.verified) != len(want.verified) {
			t.Errorf("%s, after the nonce: got %q, %v", id, got.verified, got.err)
		}
	}
}

// workOfSearch returns how much of its limit the search for a repair had used at its last report.
func workOfSearch(t *testing.T, c vaulttest.Case, damaged []byte) int64 {
	var work atomic.Int64
	ctx := progress.With(t.Context(), func(stage string, done, _ int64) {
		if stage == progress.Repair {
			work.Store(done)
		}
	})
	sources := c.Vault.With(largest(c.Vault), damaged).Sources()
	found, err := core.DetectWith(ctx, vaulttest.Remembered, limit.RepairWork, sources)
	vaulttest.Must(t, err)
	_, err = found.Vaults[0].Open(ctx, credentialOf(c), salvage)
	if err == nil {
		t.Errorf("%s passes for whole", c.ID)
	}
	return work.Load()
}

func TestNoSmallChangeIsTriedAfterACutOrAHole(t *testing.T) {
	t.Parallel()
	const aFewReadings = 32 << 20
	for _, id := range []string{
		"aescrypt/v2-non-ascii", "andotp/pbkdf2", "apm/v3", "buttercup/format-a-history", "dvault/small-pages",
		"freeotp/android-14", "kdb/aes", "locksum/lsv1-scrypt", "openpgp/armored", "openpgp/binary",
		"pwsafe/history-and-attachment",
	} {
		c := vaulttest.Load(t, id)
		data := c.Vault[largest(c.Vault)]
		at := len(data)*3/4 + 1
		losses := map[string][]byte{"cut": data[:at], "hole": zeroStretch(bytes.Clone(data), at, 63)}
		for what, damaged := range losses {
			if work := workOfSearch(t, c, damaged); work > aFewReadings {
				t.Errorf("%s, %s: the search did work of %d", id, what, work)
			}
		}
	}
}

func TestASearchThatWasPutOffFindsTheRepairLater(t *testing.T) {
	t.Parallel()
	c := vaulttest.Load(t, "kdbx/v40-argon2d-aes")
	changed := changeByte(bytes.Clone(c.Vault["Passwords.kdbx"]), 15_000, 15)
	sources := c.Vault.With("Passwords.kdbx", changed).Sources()
	found, err := core.DetectWith(t.Context(), vaulttest.Remembered, limit.RepairWork, sources)
	vaulttest.Must(t, err)
	soon, err := found.Vaults[0].OpenSoon(t.Context(), credentialOf(c), salvage)
	wantKind(t, err, vault.Damaged)
	if !soon.CanSearchOn() || !soon.Entries[0].Unverified {
		t.Fatalf("got %v", soon.Damage)
	}
	later, err := soon.SearchOn(t.Context())
	vaulttest.Must(t, err)
	if later.CanSearchOn() || len(later.Repaired()) != 1 || !soon.Entries[0].Unverified {
		t.Errorf("got %v", later.Warnings)
	}
}
