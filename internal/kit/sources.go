package kit

import (
	"context"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// soundestSources returns a vault's files as they were given.
// If they are damaged and the repairs make the vault whole, it returns the repaired files instead.
func (p *Packing) soundestSources(ctx context.Context, v Choice) ([]vault.Source, []vault.Note, error) {
	originals, strays := withoutStrays(v.Info, v.Sources())
	p.strays = append(p.strays, strays...)
	var damage []vault.Note
	if v.Opened != nil {
		faults, err := v.Opened.CheckCopy(ctx, originals...)
		if err != nil || len(faults) == 0 {
			return originals, nil, err
		}
		repaired, err := wholeRepairedCopy(ctx, v)
		if err != nil || repaired != nil {
			return repaired, []vault.Note{fault.Note("packed-repaired", v.Info.Name)}, err
		}
		p.HasDamage = true
		damage = append([]vault.Note{fault.Note("packed-damaged", v.Info.Name)}, faults...)
	}
	if v.Problem != nil {
		return nil, []vault.Note{fault.Note("cannot-pack", v.Info.Name)}, v.Problem
	}
	return originals, damage, CheckOriginals(ctx, originals)
}

// wholeRepairedCopy returns nothing if the copy is still damaged.
func wholeRepairedCopy(ctx context.Context, v Choice) ([]vault.Source, error) {
	files, err := v.Opened.RepairedCopy(ctx)
	if err != nil {
		return nil, err
	}
	files, _ = withoutStrays(v.Info, files) // the caller has recorded the strays
	dropKitName(files, v.Vault)
	faults, err := v.Opened.CheckCopy(ctx, files...)
	if err != nil || len(faults) > 0 {
		return nil, err
	}
	return files, nil
}

// dropKitName drops the name of the kit that a vault was found in, as [core.Vault.Sources] does.
func dropKitName(files []vault.Source, v *core.Vault) {
	main := input.FileOf(v.Sources()[0])
	if !main.Inside(input.Kit) {
		return
	}
	for i := range files {
		files[i].Name = strings.TrimPrefix(files[i].Name, main.Wrapper.Name+"/")
	}
}

// OwnFiles returns those of a vault's files that go into a kit. The first is its main file.
func OwnFiles(v *core.Vault) []vault.Source {
	own, _ := withoutStrays(v.Info, v.Sources())
	return own
}

// withoutStrays leaves out the files that the vault did not encrypt, so that no plaintext is packed.
// The first source is the vault's main file.
func withoutStrays(info vault.Info, sources []vault.Source) (own []vault.Source, strays []core.Unused) {
	tree := detect.FormatNamed(info.Format).Tree
	if tree == nil || tree.IsStray == nil {
		return sources, nil
	}
	for _, source := range sources {
		file := input.FileOf(source)
		if source != sources[0] && file.ReadHead() == nil && tree.IsStray(file) {
			strays = append(strays, core.Unused{Source: source, Reason: fault.Damaged("stray-in-vault", source.Name)})
		} else {
			own = append(own, source)
		}
	}
	return own, strays
}

// CheckOriginals fails if a file no longer has the checksum that its kit or its ZIP states.
// A copy of it would get a new checksum, and so would pass for intact.
func CheckOriginals(ctx context.Context, sources []vault.Source) error {
	for _, source := range sources {
		if err := input.FileOf(source).CheckArchiveSum(ctx); err != nil {
			return err
		}
	}
	return nil
}
