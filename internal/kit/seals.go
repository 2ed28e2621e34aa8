package kit

import (
	"cmp"
	"context"
	"maps"
	"path"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input/container"
	"rescate/internal/kit/cards"
	"rescate/internal/outcome/fault"
)

// KeyFor names a credential after the vault of one of the choices, as the kit has it.
func (p *Packing) KeyFor(choice int, opened *core.Opened, credential core.Credential) cards.Key {
	if credential.KeyFile == nil {
		credential.KeyFile = opened.FoundKeyFile
	}
	return cards.Key{Name: p.Dates[choice].Name, Format: opened.Info.Format, Credential: credential}
}

// AddNewSeal adds a seal that has the credential of every vault.
func (p *Packing) AddNewSeal(seal cards.Seal) {
	p.addSeal(seal)
	p.clearUnsealed()
}

// KeepSeals adds the seals that came with the vaults. Of several copies of one, it takes the first that seems whole.
// It returns a warning for each vault that the cards may not open.
func (p *Packing) KeepSeals(ctx context.Context, seals []cards.Seal) (warnings []vault.Note, err error) {
	if seals == nil {
		p.clearUnsealed()
	}
	failures := map[cards.Set]error{}
	for _, seal := range seals {
		if failure, isKnown := failures[seal.Set]; isKnown && failure == nil {
			continue
		}
		failures[seal.Set] = cmp.Or(seal.File.Problem, CheckOriginals(ctx, seal.File.Sources()))
		if failures[seal.Set] == nil {
			p.addSeal(seal)
		}
	}
	return DescribeUnsealed(p.Dates), cmp.Or(slices.Collect(maps.Values(failures))...)
}

func (p *Packing) addSeal(seal cards.Seal) {
	file := seal.File.Sources()[0]
	file.Name = p.namer.Claim(path.Base(file.Name))
	p.Files = append(p.Files, withDate(file))
	p.vaults++ // it is an age file, so it must be found again like one
}

func (p *Packing) clearUnsealed() {
	for i := range p.Dates {
		p.Dates[i].IsUnsealed = false
	}
}

// DescribeUnsealed warns of each vault that a kit's cards may not open.
func DescribeUnsealed(vaults []container.VaultDates) (warnings []vault.Note) {
	for _, v := range vaults {
		if v.IsUnsealed {
			warnings = append(warnings, fault.Note("cards-may-not-open", v.Name))
		}
	}
	return warnings
}
