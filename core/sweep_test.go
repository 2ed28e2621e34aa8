package core_test

import (
	"bytes"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
)

var sweepPlaces = flag.Int("places", 3, "how many places of each vault the sweep damages; 0 for all")

// unevenlyChecked are swept by default. Their checks leave some bytes weakly bound, or some ends open.
var unevenlyChecked = []string{"pwsafe", "opvault", "kdb", "zip", "freeotp", "2fas", "cryptomator", "gocryptfs"}

type sweepPlace struct {
	name string
	at   int
}

// placesToSweep returns a byte of each block of 16, and each mark that ends a part of a text.
func placesToSweep(files vaulttest.Files) (places []sweepPlace) {
	for _, name := range files.Names() {
		isText := utf8.Valid(files[name])
		for at, b := range files[name] {
			isInTurn := at%16 == at/16%16
			if isInTurn || isText && strings.ContainsRune("{}[],$\n", rune(b)) {
				places = append(places, sweepPlace{name, at})
			}
		}
	}
	return places
}

// TestSweep lets the real search run to its end, which can take seconds for one place.
func TestSweep(t *testing.T) {
	t.Parallel()
	isAsked := false
	flag.Visit(func(f *flag.Flag) { isAsked = isAsked || f.Name == "places" })
	if !isAsked && !vaulttest.IsDeep() {
		t.Skip("only the deep suite has it")
	}
	for _, f := range detect.Formats {
		if !isAsked && !slices.Contains(unevenlyChecked, f.Name) {
			continue
		}
		for _, c := range vaulttest.Suite(t, f.Name, "conformance") {
			t.Run(c.ID, func(t *testing.T) {
				t.Parallel()
				subjectOf(t, c.ID).sweep(t)
			})
		}
	}
}

func (s subject) sweep(t *testing.T) {
	if !format.CanConfirmRepair(s.info) {
		return
	}
	places := placesToSweep(s.Vault)
	if *sweepPlaces > 0 {
		random := vaulttest.Random(seedOf(s.ID))
		random.Shuffle(len(places), func(i, j int) { places[i], places[j] = places[j], places[i] })
		places = places[:min(len(places), *sweepPlaces)]
	}
	outcomes := map[string]int{}
	for _, p := range places {
		for what, files := range map[string]vaulttest.Files{
			"changed": withMask(s.Vault, p.name, 3, p.at),
			"cut":     s.Vault.With(p.name, bytes.Clone(s.Vault[p.name][:p.at])),
		} {
			got := s.open(t, files, salvage)
			s.checkClaims(t, got, fmt.Sprint(p.name, " ", what, " at ", p.at))
			outcomes[what+": "+claimOf(got)]++
		}
	}
	t.Log(outcomes)
}

func claimOf(got outcome) string {
	switch {
	case got.code() == "repair-unconfirmed":
		return "likely"
	case got.err != nil:
		return string(vault.KindOf(got.err))
	case len(got.Repaired()) > 0:
		return "repaired"
	}
	return "opened"
}

// checkClaims wants all of the vault back, with its names and settings, wherever a repair is claimed.
func (s subject) checkClaims(t *testing.T, got outcome, what string) {
	t.Helper()
	s.checkDamaged(t, got, salvage, what)
	if claimOf(got) == "repaired" {
		wantSame(t, got, s.want, what)
		s.checkRepairedCopy(t, got, what)
	}
}
