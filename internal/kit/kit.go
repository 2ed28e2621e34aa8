// Package kit deals with copies of vaults that stay encrypted: what goes into a
// personal kit or onto a stick, a repaired copy, and the drill that checks one.
package kit

import (
	"cmp"
	"context"
	"slices"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/input/container"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/safename"
)

// VaultsFolder is where a stick keeps its vaults.
const VaultsFolder = "vaults"

// A Choice is a vault to pack.
type Choice struct {
	*core.Vault
	Opened *core.Opened // nil unless the user has unlocked it
	// Copied is when the vault was taken from its owner's computer, or zero if that is not known.
	Copied time.Time
	// IsUnsealed is set if no seal is known to have the credential of this very save.
	IsUnsealed bool
	// Replaces is the name of the vault on a stick whose place this one takes, if there is one.
	Replaces string
}

// Locked returns vaults as choices. A vault that comes from the earlier kit keeps the date on which it was copied.
func Locked(vaults []*core.Vault, earlier *container.Kit) (choices []Choice) {
	for _, v := range vaults {
		dates, isEarlier := DatesOf(v, earlier)
		if !isEarlier {
			dates.Copied = time.Now()
		}
		choices = append(choices, Choice{Vault: v, Copied: dates.Copied, IsUnsealed: dates.IsUnsealed || !isEarlier})
	}
	return choices
}

// A Packing is what goes into a kit or onto a stick: the files that belong to the vaults, and nothing else.
type Packing struct {
	Files []vault.Source // under names that suit FAT32
	Notes []vault.Note
	// HasDamage is set if a vault is known to be damaged, and is packed all the same.
	HasDamage bool
	// Origins are the names of the given files that Files come from.
	Origins map[string]bool

	// Dates has one item for each choice, in their order.
	Dates []container.VaultDates

	strays []core.Unused // they lie in a vault's folder, but the vault did not encrypt them
	vaults int
	taken  map[string]vault.Source
	namer  safename.Namer
	kept   []vault.Source // the files that must keep their names
}

// Pack chooses the files. It refuses a vault that anyone could read, and one that could not be opened on the day that
// it is needed. The Packing's notes are valid even after a refusal.
func Pack(ctx context.Context, choices []Choice) (*Packing, error) {
	p := &Packing{Origins: map[string]bool{}, taken: map[string]vault.Source{}}
	for _, choice := range choices {
		if err := p.add(ctx, choice); err != nil {
			return p, err
		}
	}
	renamed := map[string]string{}
	for i, name := range p.namer.Plan(len(p.Files), func(i int) string { return p.Files[i].Name }) {
		renamed[p.Files[i].Name] = name
		p.Files[i].Name = name
	}
	for i, dates := range p.Dates {
		p.Dates[i].Name = cmp.Or(renamed[dates.Name], dates.Name)
	}
	p.Files = append(p.Files, p.kept...)
	return p, nil
}

// Label returns what a kit of these files says of itself, if it is made now.
func (p *Packing) Label(note string) container.Label {
	return container.Label{Note: note, Made: time.Now(), Vaults: p.Dates}
}

func (p *Packing) add(ctx context.Context, v Choice) error {
	if v.Info.Protection == vault.NotEncrypted {
		return fault.Unsupported("pack-not-encrypted", v.Info.Name)
	}
	sources, notes, err := p.soundestSources(ctx, v)
	if err != nil {
		p.Notes = notes
		return err
	}
	if sources, err = namedToBeFound(v, sources); err != nil {
		return err
	}
	p.vaults++
	if err := p.place(v, inPlaceOf(v.Replaces, sources)); err != nil {
		return err
	}

	p.Notes = append(p.Notes, fault.Note("packed", v.Info.Name, len(sources)))
	p.Notes = append(p.Notes, notes...)
	for _, note := range v.Info.Notes {
		if slices.Contains(detect.FormatNamed(v.Info.Format).PackingNotes, note.Code) {
			p.Notes = append(p.Notes, note)
		}
	}
	switch v.Info.Credential {
	case vault.Identity:
		p.Notes = append(p.Notes, fault.Note("keep-key-file", v.Info.Name))
	case vault.OpenPGPKey:
		p.Notes = append(p.Notes, fault.Note("keep-private-key", v.Info.Name))
	}
	return nil
}

// namedToBeFound keeps key files out. A vault with no header looks just like one, so
// it goes in only under a usual name, or if opening it has shown that it is a vault.
func namedToBeFound(v Choice, sources []vault.Source) ([]vault.Source, error) {
	f := detect.FormatNamed(v.Info.Format)
	if !v.Info.Guess || f.Headerless.HasUsualExtension(v.Info.Name) {
		return sources, nil
	}
	if v.Opened == nil {
		return nil, fault.Unsupported("maybe-key-file", v.Info.Name)
	}
	sources[0].Name += f.Headerless.Extensions[0]
	return sources, nil
}

// Planned returns the files under the names that they will have on a stick.
func (p *Packing) Planned() []vault.Source {
	planned := slices.Clone(p.Files)
	for i := range planned {
		planned[i].Name = VaultsFolder + "/" + planned[i].Name
	}
	return planned
}

// CheckPlan is CheckWritten for a kit that cannot be read back, because it is a browser's download.
func (p *Packing) CheckPlan(ctx context.Context) error { return p.CheckWritten(ctx, p.Planned()) }

// CheckWritten fails unless each packed vault is found again in what was written, with a sound header.
func (p *Packing) CheckWritten(ctx context.Context, written []vault.Source) error {
	found, err := core.Detect(ctx, written...)
	if kind := vault.KindOf(err); kind == vault.Cancelled || kind == vault.Failed {
		return err
	}
	sound := 0
	if err == nil {
		sound = len(slices.DeleteFunc(found.Vaults, func(v *core.Vault) bool { return v.Problem != nil }))
	}
	if sound < p.vaults {
		return fault.Failed("pack-not-found-again", sound, p.vaults)
	}
	return nil
}
