package flow

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
)

func attemptAt(t *testing.T, c vaulttest.Case) Attempt {
	t.Helper()
	found, err := core.Detect(t.Context(), c.Vault.Sources()...)
	vaulttest.Must(t, err)
	return Attempt{Vault: found.Vaults[0], Credential: core.Credential{Passphrase: c.Passphrase}, CanAddFiles: true}
}

func open(t *testing.T, a Attempt) *core.Opened {
	t.Helper()
	opened, err := a.Vault.Open(t.Context(), a.Credential, a.Options)
	if opened == nil {
		t.Fatal(err)
	}
	return opened
}

// spell writes each offer as its remedy, with +N for near misses and +S for a salvage.
func spell(offers []Offer) string {
	var words []string
	for _, offer := range offers {
		word := string(offer.Remedy)
		if offer.Options.NearMisses {
			word += "+N"
		}
		if offer.Options.Salvage {
			word += "+S"
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func TestEachFailureGetsTheRemediesThatCouldHelp(t *testing.T) {
	wrong, damaged := fault.Wrong("wrong-or-header"), fault.Damaged("cut-short", "v")
	asItIs := func(*Attempt) {}
	afterNearMisses := func(a *Attempt) { a.Options.NearMisses = true }
	afterSalvage := func(a *Attempt) { a.Options.Salvage = true }
	for i, test := range []struct {
		err    error
		change func(*Attempt)
		want   string
	}{
		{wrong, asItIs, "nearMisses+N repairHeader+S"},
		{wrong, afterSalvage, "nearMisses+N+S"},
		{wrong, afterNearMisses, "repairHeader+S"},
		{wrong, func(a *Attempt) { a.Options = core.Options{NearMisses: true, Salvage: true} }, ""},
		{fault.RuleOut(fault.AnyRemedy, wrong), asItIs, ""},
		{damaged, asItIs, "repair+S addCopy"},
		{damaged, afterNearMisses, "repair+N+S addCopy"},
		{damaged, afterSalvage, "addCopy"},
		{damaged, func(a *Attempt) { a.CanAddFiles = false }, "repair+S"},
		{damaged, func(a *Attempt) { a.Vault.Info.Protection = vault.Unauthenticated }, "salvage+S"},
		{fault.Failed("choose-again", "v"), asItIs, "chooseAgain"},
		{context.Canceled, asItIs, ""},
		{nil, asItIs, ""},
	} {
		a := Attempt{Vault: &core.Vault{}, Credential: core.Credential{Passphrase: "p"}, CanAddFiles: true}
		test.change(&a)
		if got := spell(a.After(test.err)); got != test.want {
			t.Errorf("%d, %v: got %q, want %q", i, test.err, got, test.want)
		}
	}
}

func TestAHeaderThatStopsAVaultGetsItsRemediesBeforeAnyPassphrase(t *testing.T) {
	for id, want := range map[string]string{
		"locksum/salt-missing": "addCompanion",
		"repair/tail-lost":     "repair+S addCopy",
	} {
		a := attemptAt(t, vaulttest.Load(t, id))
		if got := spell(a.AroundObstacle()); got != want || a.Obstacle() == nil {
			t.Errorf("%s: got %q for %v", id, got, a.Obstacle())
		}
		a.Options.Salvage = true
		if isPassed := a.Obstacle() == nil; isPassed != strings.Contains(want, "repair") {
			t.Errorf("%s, with a salvage: %v", id, a.Obstacle())
		}
	}
}

func TestExportsSuitTheVaultAndSayWhatTheyLeaveOut(t *testing.T) {
	account := vault.Entry{Code: &vault.Code{}}
	deleted := vault.Entry{Code: &vault.Code{}, State: vault.Deleted}
	const clear, clearAndLeft = "(export-not-encrypted)", "(export-not-encrypted export-files-left)"
	for want, contents := range map[string]vault.Contents{
		"kdbx() aegis() bitwarden" + clear + " json" + clear + " csv" + clear: {Entries: []vault.Entry{account}},
		"kdbx() bitwarden" + clear + " json" + clear + " csv" + clear:         {Entries: []vault.Entry{deleted}},
		"kdbx() bitwarden" + clearAndLeft + " json" + clear + " csv" + clearAndLeft: {
			Files: []vault.File{{}},
		},
	} {
		exports := Exports(&contents)
		var got []string
		for _, e := range exports {
			got = append(got, fmt.Sprintf("%s(%s)", e.Name, vaulttest.Codes(e.Warnings)))
		}
		isRecommended := func(e Export) bool { return e.IsRecommended }
		isOnlyFirstRecommended := exports[0].IsRecommended && !slices.ContainsFunc(exports[1:], isRecommended)
		if strings.Join(got, " ") != want || !isOnlyFirstRecommended {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}

func TestTheDrillClaimsNoMoreThanTheFormatConfirms(t *testing.T) {
	for _, test := range []struct{ id, tail, want string }{
		{"dvault/small-pages", "", "drill-passed"},
		{"dvault/small-pages", "more", "drill-warned"},
		{"pwsafe/history-and-attachment", "", "drill-opened"},
		{"zip/aes256", "", "drill-opened"},
	} {
		c := vaulttest.Load(t, test.id)
		name := c.Vault.Names()[0]
		c.Vault[name] = append(c.Vault[name], test.tail...)
		a := attemptAt(t, c)
		opened := open(t, a)
		result, err := a.Drill(t.Context(), opened)
		want := strings.TrimSpace(vaulttest.Codes(opened.Warnings) + " " + test.want)
		if err != nil || !result.HasPassed() || vaulttest.Codes(result.Notes) != want {
			t.Errorf("%s: %v, %v", test.id, result, err)
		}
	}
}

func TestAVaultThatNeedsANearMissOrARepairFailsTheDrill(t *testing.T) {
	c := vaulttest.Load(t, "dvault/small-pages")
	mistyped := attemptAt(t, c)
	mistyped.Credential.Passphrase += "x"
	mistyped.Options.NearMisses = true

	flipped := bytes.Clone(c.Vault["many.lbox"])
	flipped[9000] ^= 1
	c.Vault = c.Vault.With("many.lbox", flipped)
	repaired := attemptAt(t, c)
	repaired.Options.Salvage = true

	for want, a := range map[vault.Kind]Attempt{"": mistyped, vault.Damaged: repaired} {
		result, err := a.Drill(t.Context(), open(t, a))
		if err != nil || result.HasPassed() || vault.KindOf(result.Failure) != want {
			t.Errorf("%+v: %+v, %v", a.Options, result, err)
		}
	}
}
