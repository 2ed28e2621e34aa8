// Package detect finds the vaults among a set of files, by their content. It
// holds the table of formats, and is the only package that knows them all.
package detect

import (
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/detect/locked"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// A Result is what a set of files holds.
type Result struct {
	Vaults    []*Vault
	KitNote   string
	Warnings  []vault.Note // about files that could not be examined
	AlsoFound []vault.Locked

	everyVault []*Vault // includes a kit's duplicates of other vaults
	set        *input.Set
	finder     *finder
}

// Find offers each file to each of formats. If it finds no vault, the error says what the files are instead.
// probeBudget bounds the search that asks, for each refused header, whether a repair could help.
func Find(ctx context.Context, formats []format.Format, sources []vault.Source, probeBudget int64) (*Result, error) {
	f := finder{formats: formats, explained: map[*input.File]bool{}, locked: map[*input.File]*locked.Kind{}}
	set, err := input.Gather(ctx, sources, f.isVault, f.trees()...)
	if err != nil {
		return nil, err
	}
	vaults, err := f.describeAll(ctx, set)
	if err != nil {
		return nil, err
	}
	vaults = append(vaults, f.withChangedStart(ctx, set)...)
	if err := f.identifyLocked(ctx, set, vaults); err != nil {
		return nil, err
	}
	unrecognised := f.unrecognised(set)
	vaults = append(vaults, f.guess(set, unrecognised, len(vaults) > 0)...)
	if len(vaults) == 0 {
		if vaults, err = f.inPictures(ctx, set, unrecognised); err != nil {
			return nil, err
		}
	} else {
		set.Notes = append(set.Notes, unreadPictures(set, unrecognised)...)
	}
	for _, v := range vaults {
		v.probe(ctx, probeBudget)
	}
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	alsoFound := f.alsoFound(unrecognised, vaults)
	if len(vaults) == 0 {
		return nil, WithAlsoFound(f.explain(set, unrecognised), alsoFound)
	}

	result := &Result{KitNote: set.KitNote, Warnings: set.Notes, everyVault: vaults, set: set, finder: &f}
	result.AlsoFound = alsoFound
	result.addOnce(vaults)
	result.nameNeighbours()
	isTold := map[string]bool{} // all the files of an archive may pass its budget
	for _, problem := range set.Problems {
		if isTold[problem.Error()] {
			continue
		}
		isTold[problem.Error()] = true
		note := fault.NoteOf(problem)
		// An archive with a password reports its own damage.
		isItsOwn := func(v *Vault) bool {
			return v.format.Sign == format.ArchiveSign && slices.Contains(note.Args, v.Main.Name)
		}
		if !slices.ContainsFunc(vaults, isItsOwn) {
			result.Warnings = append(result.Warnings, note)
		}
	}
	return result, nil
}

type finder struct {
	formats []format.Format
	// explained holds the vaults, their companions, and the files that others were found in.
	explained map[*input.File]bool
	locked    map[*input.File]*locked.Kind
}

func (f *finder) isVault(start []byte) bool {
	head := format.ParseHead(start)
	return slices.ContainsFunc(f.formats, func(each format.Format) bool {
		return each.Sign != format.ArchiveSign && each.Sniff(head)
	})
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
		f.explained[file.Wrapper] = true
	}
	for _, file := range set.Files {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if file.IsPart() {
			continue
		}
		v := f.describeLeastChanged(file, set)
		if pasted := f.describePasted(file, v, set); pasted != nil {
			vaults = append(vaults, pasted...)
		} else if v != nil {
			vaults = append(vaults, v)
		}
	}
	return vaults, nil
}

// describePasted looks for vaults pasted into a text that starts like a vault, but is damaged or was not recognised.
func (f *finder) describePasted(file *input.File, asItIs *Vault, set *input.Set) (vaults []*Vault) {
	isDamaged := asItIs != nil && vault.KindOf(asItIs.Problem()) == vault.Damaged
	isUnclaimed := asItIs == nil && set.LooksClosely && f.isVault(file.Head()) && file.Budget().Err() == nil
	if !isDamaged && !isUnclaimed {
		return nil
	}
	found, _ := set.PastedIn(file) // a text that is not searched is reported as it is
	for _, inner := range found {
		if v := f.describeLeastChanged(inner, set); v != nil && v.Problem() == nil {
			vaults = append(vaults, v)
			f.explained[file] = true
		}
	}
	return vaults
}

// describeLeastChanged is describe, but gives a plain export that was pasted into other text its spaces back.
func (f *finder) describeLeastChanged(file *input.File, set *input.Set) *Vault {
	v := f.describe(file, set)
	if v == nil || file.WithSpaces == nil || v.Info.Protection != vault.NotEncrypted {
		return v
	}
	spaced := f.describe(file.WithSpaces, set)
	if spaced == nil || spaced.Problem() != nil {
		return v
	}
	return spaced
}

// describe returns the vault of the first format that takes the file, or nil.
func (f *finder) describe(file *input.File, set *input.Set) *Vault {
	head := format.ParseHead(file.Head())
	candidate := &format.Candidate{File: file, Set: set}
	defer candidate.Release()
	for _, each := range f.formats {
		if !f.isOffered(each, file, head, set) {
			continue
		}
		if err := file.PayForReading(); err != nil {
			set.Problems = append(set.Problems, err)
			return nil
		}
		described, err := each.Describe(candidate)
		if described != nil && described.Info.Protection != vault.NotEncrypted && file.IsProse() {
			continue // it only starts with the format's signature
		}
		if described != nil {
			return f.claim(newVault(each, set, file, described, err))
		}
		if err != nil {
			set.Problems = append(set.Problems, err)
			return nil
		}
	}
	return nil
}

func (f *finder) isOffered(to format.Format, file *input.File, head format.Head, set *input.Set) bool {
	if file.RootOf() != nil {
		return file.RootOf() == to.Tree
	}
	if file.HasLostStart() {
		return to.Sign == format.ArchiveSign
	}
	if !to.Sniff(head) {
		return to.Sign == format.LateSign && !f.explained[file] && set.IsTextWorthReading(file)
	}
	// Another format's random bytes can have a weak sign by chance. Such a file is left for guess.
	isNamedByAnother := func(other format.Format) bool {
		return other.Name != to.Name && other.Headerless.IsUsualName(file.Name)
	}
	mayBeChance := to.Sign == format.WeakSign && input.LooksEncrypted(head.Bytes)
	return !mayBeChance || !slices.ContainsFunc(f.formats, isNamedByAnother)
}

// claim marks a vault's files as explained.
func (f *finder) claim(v *Vault) *Vault {
	f.explained[v.Main] = true
	for _, companion := range v.Companions {
		f.explained[companion] = true
	}
	return v
}
