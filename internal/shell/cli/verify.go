package cli

import (
	"cmp"
	"context"
	"flag"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input/container"
	"rescate/internal/kit/stick"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/flow"
	"rescate/internal/text"
)

var verify = Command{
	name: "verify", operands: "PATH", fewest: 1, most: 1,
	summary: "Check a stick or a personal kit for rot; with a passphrase, drill it",
	details: `The drill authenticates every byte of every vault, and shows only counts.
Checksums on a stick find rot. Only one that you keep elsewhere finds tampering.

  rescate verify /media/usb
  rescate verify --drill /media/usb`,
	define: func(flags *flag.FlagSet) action {
		v := &verifier{}
		flags.BoolVar(&v.drill, "drill", false, "ask for each vault's passphrase, and authenticate all of it")
		flags.BoolVar(&v.json, "json", false, "print one JSON object")
		flags.Var(&v.passphraseFiles, "passphrase-file",
			"drill with the passphrase in `F`; repeat it for several vaults")
		flags.Var(&v.keyFiles, "key-file", "drill with the key file or identity file `F`; it can be repeated too")
		return v.run
	},
}

type verifier struct {
	drill, json               bool
	passphraseFiles, keyFiles repeatable

	passphrases []string
	keys        [][]byte
	findings    []vault.Note
}

func (v *verifier) run(ctx context.Context, env *Env, operands []string) error {
	page, err := env.page()
	if err != nil {
		return err
	}
	check, err := stick.Verify(ctx, operands[0], page)
	if err != nil {
		return err
	}
	wantsDrill := v.drill || len(v.passphraseFiles)+len(v.keyFiles) > 0
	if !wantsDrill && !check.HasChecksums {
		return fault.Usage("nothing-to-verify", operands[0])
	}
	v.findings = check.Findings
	var outcome error
	if wantsDrill {
		outcome = v.drillAll(ctx, env, check.Vaults)
	}
	if check.Rotted > 0 && vault.KindOf(outcome) != vault.Cancelled {
		outcome = fault.Damaged("rot-found", check.Rotted)
	}
	if !wantsDrill && outcome == nil && check.HoldsVaults {
		v.findings = append(v.findings, fault.Note("vaults-not-opened", operands[0]))
	}
	if err := v.print(env, check, outcome); err != nil {
		return err
	}
	return outcome
}

func (v *verifier) print(env *Env, check *stick.Check, outcome error) error {
	if v.json {
		return env.printValue(map[string]any{
			"outcome":      cmp.Or(vault.KindOf(outcome), "ok"),
			"rotted":       check.Rotted,
			"this_release": check.ThisRelease,
			"made":         dateOrNull(check.Label.Made),
			"vaults":       datesOfVaults(check.Label),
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

func (v *verifier) readCredentials(env *Env) error {
	for _, file := range v.passphraseFiles {
		passphrase, err := env.readPassphrase(file)
		if err != nil {
			return err
		}
		v.passphrases = append(v.passphrases, passphrase)
	}
	for _, file := range v.keyFiles {
		key, err := readKeyFile(file)
		if err != nil {
			return err
		}
		v.keys = append(v.keys, key)
	}
	return nil
}

func (v *verifier) drillAll(ctx context.Context, env *Env, sources []vault.Source) error {
	if err := v.readCredentials(env); err != nil {
		return err
	}
	found, err := core.Detect(ctx, sources...)
	if err != nil {
		return err
	}
	v.findings = append(v.findings, found.Warnings...)
	failed, worst := 0, vault.WrongPassphrase
	for _, locked := range found.Vaults {
		err := v.drillOne(ctx, env, locked)
		if err == nil {
			continue
		}
		kind := vault.KindOf(err)
		if kind == vault.Cancelled || kind == vault.Usage {
			return err
		}
		v.findings = append(v.findings, fault.Note("drill-failed", locked.Info.Name), fault.NoteOf(err))
		failed++
		if kind != vault.WrongPassphrase {
			worst = kind
		}
	}
	if failed > 0 {
		return &vault.Error{Kind: worst, Note: fault.Note("drills-failed", failed, len(found.Vaults))}
	}
	return nil
}

func (v *verifier) drillOne(ctx context.Context, env *Env, locked *core.Vault) error {
	opened, err := v.unlock(ctx, env, locked)
	if opened == nil {
		return err
	}
	result, err := flow.Attempt{Vault: locked}.Drill(ctx, opened)
	if err != nil {
		return err
	}
	v.findings = append(v.findings, result.Notes...)
	return result.Failure
}

// unlock tries each passphrase that was given with each key file, and with none.
func (v *verifier) unlock(ctx context.Context, env *Env, locked *core.Vault) (opened *core.Opened, err error) {
	if locked.Problem != nil {
		return nil, locked.Problem
	}
	keys := [][]byte{nil}
	passphrases := v.passphrases
	if locked.Info.Credential == vault.Identity && len(v.keys) > 0 {
		keys = v.keys
	} else if locked.Info.KeyFile {
		keys = append(keys, v.keys...)
	}
	if len(passphrases) == 0 {
		typed, err := env.askFor(ctx, locked, keys[len(keys)-1])
		if err != nil {
			return nil, err
		}
		passphrases = []string{typed}
	}
	for _, key := range keys {
		for _, passphrase := range passphrases {
			opened, err = locked.Open(ctx, core.Credential{Passphrase: passphrase, KeyFile: key}, core.Options{})
			if vault.KindOf(err) != vault.WrongPassphrase {
				return opened, err
			}
		}
	}
	return nil, err
}
