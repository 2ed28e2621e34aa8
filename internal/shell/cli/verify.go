package cli

import (
	"cmp"
	"context"
	"flag"
	"slices"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input/container"
	"rescate/internal/kit"
	"rescate/internal/kit/cards"
	"rescate/internal/kit/stick"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

var verify = Command{
	name: "verify", operands: "PATH", fewest: 1, most: 1,
	summary: "Check a stick or a personal kit for rot; with a passphrase, drill it",
	details: `The drill authenticates every byte of every vault, and shows only counts. Cards
can stand in for the passphrases. Checksums on a stick find rot. Only one that you
keep elsewhere finds tampering.

  rescate verify --against ~/Passwords.kdbx /media/usb
  rescate verify --drill /media/usb`,
	define: func(flags *flag.FlagSet) action {
		v := &verifier{}
		flags.BoolVar(&v.drill, "drill", false, "ask for each vault's passphrase, and authenticate all of it")
		flags.BoolVar(&v.json, "json", false, "print one JSON object")
		flags.Var(&v.against, "against", "fail if a vault at `PATH` has changed, or is not there; it can be repeated")
		flags.Var(&v.passphraseFiles, "passphrase-file",
			"drill with the passphrase or the cards in `F`; repeat it for several vaults")
		flags.Var(&v.keyFiles, "key-file", "drill with the key file or identity file `F`; it can be repeated too")
		return v.run
	},
}

type verifier struct {
	keychain
	drill, json bool
	against     repeatable

	findings []vault.Note
	behind   int // vaults at home that the stick does not have as they are
}

func (v *verifier) run(ctx context.Context, env *Env, operands []string) error {
	page, err := env.page()
	if err != nil {
		return err
	}
	path := operands[0]
	check, err := stick.Verify(ctx, path, page)
	if err != nil {
		return err
	}
	wantsDrill := v.drill || len(v.passphraseFiles)+len(v.keyFiles) > 0
	if !wantsDrill && !check.HasChecksums {
		return fault.Usage("nothing-to-verify", path)
	}
	v.findings = check.Findings
	var ofHome, ofDrill error
	if len(v.against) > 0 {
		ofHome = v.compareWithHome(ctx, check, path)
	}
	if wantsDrill {
		ofDrill = v.drillAll(ctx, env, check)
	}
	outcome := v.worstOf(check, ofDrill, ofHome)
	if !wantsDrill && outcome == nil && check.HoldsVaults {
		v.findings = append(v.findings, fault.Note("vaults-not-opened", path))
	}
	if err := v.print(env, check, outcome); err != nil {
		return err
	}
	return outcome
}

// worstOf returns one failure. The others go among the findings, so that none is lost.
func (v *verifier) worstOf(check *stick.Check, ofDrill, ofHome error) (worst error) {
	failures := []error{ofDrill, ofHome, check.Outcome()}
	if check.Rotted > 0 && !isKind(ofDrill, vault.Cancelled) {
		failures = []error{check.Outcome(), ofDrill, ofHome}
	}
	for _, failure := range failures {
		if worst != nil && failure != nil {
			v.findings = append(v.findings, fault.NoteOf(failure))
		}
		worst = cmp.Or(worst, failure)
	}
	return worst
}

func (v *verifier) compareWithHome(ctx context.Context, check *stick.Check, path string) error {
	home, err := findVaults(ctx, v.against)
	if err != nil {
		return err
	}
	var held []*core.Vault
	if found, err := core.Detect(ctx, check.BestCopies()...); err == nil { // otherwise it holds none of them
		cards.Take(found)
		held = found.Vaults
	}
	notes, behind := kit.CompareWithHome(ctx, home.Vaults, held)
	v.findings = slices.Concat(v.findings, home.Warnings, notes)
	v.behind = behind
	unused := home.Unused()
	if len(unused) > 0 {
		v.findings = append(v.findings, fault.Note("home-other-files", len(unused)))
	}
	_, lost := lostVault(ctx, home.listing, unused)
	switch {
	case behind > 0 && stick.IsStick(path):
		return cmp.Or(ctx.Err(), lost, fault.Failed("stick-is-behind", behind, path))
	case behind > 0:
		return cmp.Or(ctx.Err(), lost, fault.Failed("kit-is-behind", behind))
	}
	return cmp.Or(lost, home.listing.Unreadable)
}

func (v *verifier) print(env *Env, check *stick.Check, outcome error) error {
	if v.json {
		return env.printValue(map[string]any{
			"outcome":      cmp.Or(vault.KindOf(outcome), "ok"),
			"rotted":       check.Rotted,
			"this_release": check.ThisRelease,
			"made":         dateOrNull(check.Label.Made),
			"vaults":       datesOfVaults(check.Label),
			"saved_anew":   check.SavedAnew,
			"out_of_date":  v.behind,
			"findings":     messages(v.findings),
		})
	}
	out := env.lines()
	for _, finding := range v.findings {
		out.printf("%s", env.outLang.Note(finding))
	}
	return out.Flush()
}

func datesOfVaults(label container.Label) []map[string]any {
	vaults := []map[string]any{}
	for _, v := range label.Vaults {
		vaults = append(vaults, map[string]any{
			"name":   text.Exact(v.Name),
			"saved":  dateOrNull(v.Saved),
			"copied": dateOrNull(v.Copied),
		})
	}
	return vaults
}

func dateOrNull(date time.Time) any {
	if date.IsZero() {
		return nil
	}
	return date.UTC().Format(time.RFC3339)
}
