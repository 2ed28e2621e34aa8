// Package detect finds the vaults among a set of files, by their content. It
// holds the table of formats, and is the only package that knows them all.
package detect

import (
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// A Result is what a set of files holds.
type Result struct {
	Vaults   []*Vault
	KitNote  string
	Warnings []vault.Note // about files that could not be examined
}

// A Vault is a vault that a format has recognised.
type Vault struct {
	*format.Vault
	Main *input.File
	// Refusal is why the vault cannot be opened at all, where its header shows that.
	Refusal error
}

// Find offers each file to each of formats. If it finds no vault, the error says what the files are instead.
func Find(ctx context.Context, formats []format.Format, sources []vault.Source) (*Result, error) {
	f := finder{formats: formats, explained: map[*input.File]bool{}}
	set, err := input.Gather(ctx, sources, f.isVault, f.trees()...)
	if err != nil {
		return nil, err
	}
	vaults, err := f.describeAll(ctx, set)
	if err != nil {
		return nil, err
	}
	unrecognised := f.unrecognised(set)
	vaults = append(vaults, f.guess(unrecognised, len(vaults) > 0)...)
	if len(vaults) == 0 {
		return nil, f.explain(unrecognised, set.Problems)
	}

	result := &Result{Vaults: withoutKitCopies(vaults), KitNote: set.KitNote, Warnings: set.Notes}
	for _, problem := range set.Problems {
		result.Warnings = append(result.Warnings, fault.NoteOf(problem))
	}
	return result, nil
}

type finder struct {
	formats []format.Format
	// explained holds the vaults, their companions, and the files that others were found in.
	explained map[*input.File]bool
}

func (f *finder) isVault(start []byte) bool {
	head := format.ParseHead(start)
	return slices.ContainsFunc(f.formats, func(each format.Format) bool { return each.Sniff(head) })
}

func (f *finder) trees() (trees []*input.Tree) {
	for _, each := range f.formats {
		if each.Tree != nil {
			trees = append(trees, each.Tree)
		}
	}
	return trees
}

func (f *finder) describeAll(ctx context.Context, set *input.Set) (vaults []*Vault, err error) {
	for _, file := range set.Files {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		f.explained[file.Wrapper] = true
		if file.IsPart() {
			continue
		}
		v := f.describe(file, set)
		if v == nil {
			continue
		}
		vaults = append(vaults, v)
		f.explained[file] = true
		for _, companion := range v.Companions {
			f.explained[companion] = true
		}
	}
	return vaults, nil
}

// describe returns the vault of the first format that takes the file, or nil.
func (f *finder) describe(file *input.File, set *input.Set) *Vault {
	head := format.ParseHead(file.Head())
	candidate := &format.Candidate{File: file, Set: set}
	for _, each := range f.formats {
		if !each.Sniff(head) {
			continue
		}
		described, err := each.Describe(candidate)
		if described != nil {
			return newVault(each, file, described, err)
		}
		if err != nil {
			set.Problems = append(set.Problems, err)
			return nil
		}
	}
	return nil
}

func newVault(f format.Format, file *input.File, described *format.Vault, refusal error) *Vault {
	v := &Vault{Vault: described, Main: file, Refusal: refusal}
	v.Info.Format = f.Name
	v.Info.Name = file.Name
	for inner := file; inner.Wrapper != nil; inner = inner.Wrapper {
		if inner.Wrapping != input.Kit {
			v.Info.Notes = append(v.Info.Notes, fault.Note("unwrapped", inner.Wrapping))
		}
	}
	return v
}

// withoutKitCopies lists a stick's vaults once, though its page holds them too.
func withoutKitCopies(vaults []*Vault) []*Vault {
	type look struct {
		size int64
		head string
	}
	lookOf := func(v *Vault) look { return look{v.Main.Size, string(v.Main.Head())} }
	loose := map[look]bool{}
	for _, v := range vaults {
		if !v.Main.Inside(input.Kit) && v.Refusal == nil && v.Damage == nil {
			loose[lookOf(v)] = true
		}
	}
	return slices.DeleteFunc(vaults, func(v *Vault) bool { return v.Main.Inside(input.Kit) && loose[lookOf(v)] })
}
