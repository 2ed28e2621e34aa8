package cli

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/flow"
)

func (u *unlocker) openMerged(ctx context.Context, env *Env, paths []string) (*core.Opened, error) {
	joined, outcome := u.openSaves(ctx, env, paths)
	if joined.Opened != nil {
		env.say("", fault.Note("merged", len(joined.Saves), len(joined.Differences)))
	}
	return joined.Opened, outcome
}

// openSaves returns the saves that have opened, together with an error if any is damaged or has not opened.
func (u *unlocker) openSaves(ctx context.Context, env *Env, paths []string) (flow.Joined, error) {
	if u.rememberedFile != "" || u.tried != 0 {
		return flow.Joined{}, fault.Usage("remembered-one-vault")
	}
	found, err := u.find(ctx, env, paths)
	if err != nil {
		return flow.Joined{}, err
	}
	saves, err := u.chooseSaves(env, found)
	if err != nil {
		return flow.Joined{}, err
	}
	together, err := u.newTogether(ctx, env, found)
	if err != nil {
		return flow.Joined{}, err
	}

	var failure error
	unused := found.Unused()
	ruined := flow.RuinedSaves(unused, saves)
	for _, file := range unused {
		isIt := func(other core.Unused) bool { return other.Name == file.Name }
		if found.listing.Named[file.Name] || slices.ContainsFunc(ruined, isIt) {
			together.LeaveOut(file.Name, file.Reason)
			failure = cmp.Or(failure, file.Reason)
		}
	}
	for _, v := range saves {
		u.info = v.Info
		u.attempt = flow.Attempt{Vault: v, Options: u.options}
		err := u.openSave(ctx, env, together, v)
		if isKind(err, vault.Cancelled) || isKind(err, vault.Usage) {
			return flow.Joined{}, err
		}
		if err != nil {
			together.LeaveOut(v.Info.Name, err)
			failure = cmp.Or(failure, withAdvice(err, slices.Concat(u.attempt.After(err), u.attempt.AroundObstacle())))
		}
	}
	if together.Count() == 0 {
		return flow.Joined{}, failure
	}

	joined, err := together.Join(ctx)
	if err != nil {
		return flow.Joined{}, err
	}
	u.info = joined.Info
	u.warn(env, slices.Concat(joined.Warnings, joined.Damage)...)
	return joined, shortfall(joined, failure)
}

// shortfall keeps the kind and the advice of a save's own failure.
func shortfall(joined flow.Joined, failure error) error {
	if failure == nil {
		if len(joined.Damage) > 0 {
			return fault.RuleOut(fault.AnyRemedy, fault.Damaged("partly-recovered"))
		}
		return nil
	}
	note := fault.Note("saves-left-out")
	if isKind(failure, vault.WrongPassphrase) {
		note = fault.Note("saves-still-locked")
	}
	err := fault.RuleOut(fault.AnyRemedy, &vault.Error{Kind: vault.KindOf(failure), Note: note})
	if advice, isAdvised := errors.AsType[advised](failure); isAdvised {
		return advised{err, advice.next}
	}
	return err
}

// chooseSaves takes all that the user has named. From a folder it takes only vaults of one format.
func (u *unlocker) chooseSaves(env *Env, found *finding) ([]*core.Vault, error) {
	saves := u.matching(found.Vaults)
	isFromFolder := func(v *core.Vault) bool { return !found.listing.Named[v.Info.Name] }
	isOfOtherFormat := func(v *core.Vault) bool { return v.Info.Format != saves[0].Info.Format }
	if len(saves) == 0 || slices.ContainsFunc(saves, isFromFolder) && slices.ContainsFunc(saves, isOfOtherFormat) {
		found.list(env)
		return nil, fault.Usage("choose-saves", len(found.Vaults))
	}
	for _, v := range saves {
		if err := u.checkTargets(v); err != nil {
			return nil, err
		}
	}
	return saves, nil
}

// newTogether knows each passphrase that was given with each key file, and with none.
func (u *unlocker) newTogether(ctx context.Context, env *Env, found *finding) (*flow.Together, error) {
	if err := u.every.read(ctx, env, found.seals); err != nil {
		return nil, err
	}
	together := &flow.Together{Options: u.options}
	for _, key := range append(slices.Clip(u.every.keys), nil) {
		for _, passphrase := range u.every.passphrases {
			together.Known = append(together.Known, core.Credential{Passphrase: passphrase, KeyFile: key})
		}
	}
	if u.every.keyring != nil {
		together.Known = append(together.Known, u.every.keyring.Credentials()...)
	}
	return together, nil
}

// openSave asks only if no credential so far opens the save, and no file has given one.
func (u *unlocker) openSave(ctx context.Context, env *Env, together *flow.Together, v *core.Vault) error {
	err := together.Open(ctx, v)
	mayAsk := len(u.every.passphraseFiles) == 0 && (env.Prompt != nil || together.Count() == 0)
	if !isKind(err, vault.WrongPassphrase) || !mayAsk {
		return err
	}
	keys := u.every.keysFor(v)
	passphrase, err := env.askFor(ctx, v, keys[len(keys)-1])
	if err != nil {
		return err
	}
	for _, key := range slices.Backward(keys) {
		err = together.OpenWith(ctx, v, core.Credential{Passphrase: passphrase, KeyFile: key})
		if !isKind(err, vault.WrongPassphrase) {
			break
		}
	}
	return err
}
