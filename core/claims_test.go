package core_test

import (
	"bytes"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

// subjectOf opens a test vault, after which no key is really derived.
func subjectOf(t *testing.T, id string) subject {
	s := subject{Case: vaulttest.Load(t, id), kdfs: &vaulttest.KDFs{}}
	s.want = s.open(t, s.Vault, core.Options{})
	vaulttest.Must(t, s.want.err)
	s.kdfs.Freeze()
	s.info = s.want.Info
	return s
}

func withMask(files vaulttest.Files, name string, mask byte, places ...int) vaulttest.Files {
	data := bytes.Clone(files[name])
	for _, at := range places {
		data[at] ^= mask
	}
	return files.With(name, data)
}

// wantNoClaim wants a failure, with no repair on offer.
func wantNoClaim(t *testing.T, got outcome, what ...any) {
	t.Helper()
	wantKind(t, got.err, vault.Damaged, what...)
	if got.Opened != nil && len(got.Repaired()) > 0 {
		t.Fatalf("%sa repair is claimed", fmt.Sprintln(what...))
	}
}

func TestAGuessThatPasswordSafeHardlyChecksIsUnverifiedAndLosesNoValue(t *testing.T) {
	t.Parallel()
	s := subjectOf(t, "pwsafe/history-and-attachment")
	for _, at := range []int{300, 620} {
		got := s.open(t, withMask(s.Vault, largest(s.Vault), 3, at), salvage)
		wantNoClaim(t, got, at)
		if got.code() != "repair-unconfirmed" || len(got.verified) > 0 {
			t.Errorf("at %d: %v, and verified are %q", at, got.err, got.verified)
		}
		for _, value := range s.Values {
			if !strings.Contains(fmt.Sprint(got.Entries), value) {
				t.Errorf("at %d: %q is gone", at, value)
			}
		}
	}
}

func TestAnOPVaultBandThatIsCutOrClosedEarlyIsNeverWhole(t *testing.T) {
	t.Parallel()
	s := subjectOf(t, "opvault/everyday")
	names := s.Vault.Names()
	name := names[slices.IndexFunc(names, func(name string) bool { return strings.Contains(name, "band_") })]
	band := s.Vault[name]
	lastBrace := bytes.LastIndexByte(band, '}')
	item := band[len("ld({"):lastBrace]
	for _, tail := range []string{"", ",", "," + string(item[:20])} {
		cut := s.Vault.With(name, slices.Concat(band[:lastBrace], []byte(tail)))
		wantNoClaim(t, s.open(t, cut, core.Options{}), tail)
		wantNoClaim(t, s.open(t, cut, salvage), tail)
	}
	closedEarly := s.Vault.With(name, bytes.Replace(band, []byte(`},"`), []byte(`}}"`), 1))
	wantNoClaim(t, s.open(t, closedEarly, core.Options{}))
	wantSame(t, s.open(t, closedEarly, salvage), s.want)
}

func TestAKeePass1HashOfNothingIsDamage(t *testing.T) {
	t.Parallel()
	s := subjectOf(t, "kdb/aes")
	name, ofNothing := largest(s.Vault), sha256.Sum256(nil)
	files := s.Vault.With(name, slices.Concat(s.Vault[name][:56], ofNothing[:], s.Vault[name][88:]))
	wantNoClaim(t, s.open(t, files, core.Options{}))
	got := s.open(t, files, salvage)
	wantNoClaim(t, got)
	if len(got.unverified) != len(s.want.verified) {
		t.Errorf("salvaged %q", got.unverified)
	}
}

func TestAGuessAmong2FASGroupsIsUnverified(t *testing.T) {
	t.Parallel()
	s := subjectOf(t, "2fas/with-a-group")
	name := largest(s.Vault)
	data := bytes.Clone(s.Vault[name])
	data[bytes.Index(data, []byte(s.want.Folders[0].Path[0]))+1] = '"'
	got := s.open(t, s.Vault.With(name, data), salvage)
	wantNoClaim(t, got)
	if got.code() != "repair-unconfirmed" || len(got.unverified) != len(s.want.verified) {
		t.Errorf("%v, with %q", got.err, got.unverified)
	}
}
