package flow

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/merge"
	"rescate/internal/outcome/fault"
)

// Together opens several saves of one vault, with as few questions as it can.
type Together struct {
	Options core.Options
	// Known are the credentials to try on each save. One that opens a save is tried first on the next.
	Known []core.Credential

	saves    []merge.Save
	infos    []vault.Info
	warnings []vault.Note
	damage   []vault.Note
}

// Open opens a save with a known credential, and adds it.
func (t *Together) Open(ctx context.Context, v *core.Vault) error {
	if v.Info.Credential == vault.NoCredential {
		return t.OpenWith(ctx, v, core.Credential{})
	}
	if err := (Attempt{Vault: v, Options: t.Options}).Obstacle(); err != nil {
		return err
	}
	// No long search starts until each credential has had a plain try.
	failure := fault.Wrong("save-needs-passphrase", v.Info.Name)
	for _, options := range slices.Compact([]core.Options{{}, t.Options}) {
		for _, credential := range t.Known {
			opened, err := v.Open(ctx, credential, options)
			if opened != nil && (err == nil || options == t.Options) {
				t.Add(v, opened, credential)
				return nil
			}
			if ctx.Err() != nil {
				return ctx.Err()
			}
			if vault.KindOf(failure) == vault.WrongPassphrase && err != nil { // any other failure says more
				failure = err
			}
		}
	}
	return failure
}

// OpenWith opens a save with a credential that the user has just given for it, and adds it.
func (t *Together) OpenWith(ctx context.Context, v *core.Vault, credential core.Credential) error {
	opened, err := v.Open(ctx, credential, t.Options)
	if opened == nil {
		return err
	}
	t.Add(v, opened, credential)
	return nil
}

// Add adds a save that is open.
func (t *Together) Add(v *core.Vault, opened *core.Opened, credential core.Credential) {
	credential.Passphrase = cmp.Or(opened.Corrected, credential.Passphrase)
	isIt := func(known core.Credential) bool {
		return known.Passphrase == credential.Passphrase && bytes.Equal(known.KeyFile, credential.KeyFile)
	}
	if v.Info.Credential != vault.NoCredential {
		t.Known = slices.Insert(slices.DeleteFunc(t.Known, isIt), 0, credential)
	}
	t.saves = append(t.saves, merge.Save{Name: v.Info.Name, Format: opened.Info.Format, Contents: &opened.Contents})
	t.infos = append(t.infos, opened.Info)
	t.warnings = append(t.warnings, opened.Warnings...)
	if opened.NeedsRepair() {
		t.warnings = append(t.warnings, fault.Note("save-repaired", v.Info.Name))
	}
	if len(opened.Damage) > 0 {
		t.damage = slices.Concat(t.damage, []vault.Note{fault.Note("save-damaged", v.Info.Name)}, opened.Damage)
	}
}

// LeaveOut records a save that has not opened, so that the result is not called whole.
func (t *Together) LeaveOut(name string, why error) {
	t.damage = append(t.damage, fault.Note("save-left-out", name), fault.NoteOf(why))
}

// Count returns how many saves are open.
func (t *Together) Count() int { return len(t.saves) }

// Joined is several saves as one vault.
type Joined struct {
	*core.Opened
	merge.Comparison
}

// Join merges the saves that are open. The result's warnings and damage are those of all the saves.
func (t *Together) Join(ctx context.Context) (Joined, error) {
	set, err := merge.Match(ctx, t.saves)
	if err != nil {
		return Joined{}, err
	}
	contents, err := set.Merge(ctx)
	if err != nil {
		return Joined{}, err
	}
	contents.Warnings = withoutRepeats(slices.Concat(t.warnings, contents.Warnings))
	contents.Damage = t.damage
	return Joined{&core.Opened{Contents: *contents, Info: t.info(set.Names()[0])}, set.Compare()}, nil
}

func withoutRepeats(notes []vault.Note) []vault.Note {
	isKnown := map[string]bool{}
	return slices.DeleteFunc(notes, func(note vault.Note) bool {
		key := fmt.Sprintf("%q", note)
		isRepeat := isKnown[key]
		isKnown[key] = true
		return isRepeat
	})
}

// info describes the newest save, but claims no more protection than the weakest has.
func (t *Together) info(newest string) vault.Info {
	strongestFirst := []vault.Protection{
		vault.Authenticated, vault.SecretsOnly, vault.Unauthenticated, vault.NotEncrypted,
	}
	weakest := 0
	for _, each := range t.infos {
		weakest = max(weakest, slices.Index(strongestFirst, each.Protection))
	}
	info := t.infos[slices.IndexFunc(t.saves, func(save merge.Save) bool { return save.Name == newest })]
	info.Protection = strongestFirst[weakest]
	return info
}
