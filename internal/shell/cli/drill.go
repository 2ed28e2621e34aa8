package cli

import (
	"context"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/kit/cards"
	"rescate/internal/kit/stick"
	"rescate/internal/outcome/fault"
)

func (v *verifier) drillAll(ctx context.Context, env *Env, check *stick.Check) error {
	found, err := core.Detect(ctx, check.Vaults...)
	if err != nil {
		return err
	}
	seals := cards.Take(found)
	if err := v.read(ctx, env, seals); err != nil {
		return err
	}
	if len(v.passphraseFiles) == 0 {
		v.offered = seals
		env.offerCards(seals)
	}
	// The checksums have told more exactly why two copies differ.
	isExplained := func(note vault.Note) bool { return note.Code == "copies-differ" && check.Outcome() != nil }
	v.findings = append(v.findings, slices.DeleteFunc(found.Warnings, isExplained)...)

	failed, worst := 0, vault.WrongPassphrase
	for _, locked := range found.Vaults {
		if check.HasWholeTwin(locked) {
			v.tellOfFailure(locked, fault.Note("drill-other-copy"))
			continue
		}
		err := v.drillOne(ctx, env, locked)
		if err == nil {
			continue
		}
		kind := vault.KindOf(err)
		if kind == vault.Cancelled || kind == vault.Usage {
			return err
		}
		v.tellOfFailure(locked, fault.NoteOf(err))
		v.findings = append(v.findings, check.WayBack(locked)...)
		failed++
		if kind != vault.WrongPassphrase {
			worst = kind
		}
	}
	if seals != nil && v.keyring == nil && v.cardsFailure == nil {
		v.findings = append(v.findings, fault.Note("drill-without-cards"))
	}
	if failed > 0 {
		return &vault.Error{Kind: worst, Note: fault.Note("drills-failed", failed, len(found.Vaults))}
	}
	return v.checkCardsWereTaken()
}

func (v *verifier) tellOfFailure(locked *core.Vault, reason vault.Note) {
	v.findings = append(v.findings, fault.Note("drill-failed", locked.Info.Name), reason)
}

// drillOne uses only the cards once it has them, because their holders will have nothing else.
func (v *verifier) drillOne(ctx context.Context, env *Env, locked *core.Vault) (err error) {
	var opened *core.Opened
	if v.keyring != nil {
		opened, _, err = v.keyring.Open(ctx, locked, core.Options{})
	} else {
		opened, _, err = v.unlock(ctx, env, locked)
	}
	if opened == nil {
		return err
	}
	notes, err := drill(ctx, locked, opened)
	v.findings = append(v.findings, notes...)
	return err
}

// checkCardsWereTaken fails if cards were given for this stick and did not work, though the passphrases did.
func (v *verifier) checkCardsWereTaken() error {
	if isKind(v.cardsFailure, vault.Incomplete) {
		return nil // there is no seal, so those words were a passphrase
	}
	return v.cardsFailure
}
