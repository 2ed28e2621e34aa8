package detect

import (
	"context"
	"errors"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/detect/locked"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/parallel"
)

// identifyLocked finds the files that are no vault, but are locked in some other way.
func (f *finder) identifyLocked(ctx context.Context, set *input.Set, vaults []*Vault) error {
	isOfVault := map[*input.File]bool{}
	for _, v := range vaults {
		for _, file := range append([]*input.File{v.Main}, v.Companions...) {
			for ; file != nil; file = file.Wrapper {
				isOfVault[file] = true
			}
		}
	}
	kinds := make([]*locked.Kind, len(set.Files))
	problems := make([]error, len(set.Files))
	err := parallel.Each(ctx, len(set.Files), parallel.ReadsAtOnce, func(_ context.Context, i int) error {
		if file := set.Files[i]; !file.IsPart() && !isOfVault[file] {
			kinds[i], problems[i] = locked.Identify(file, set)
		}
		return nil
	})
	for i, file := range set.Files { // a file comes after the one that holds it
		if f.liesInLocked(file) {
			f.explained[file] = true
			continue
		}
		if kinds[i] != nil {
			f.locked[file] = kinds[i]
			f.explained[file] = false // even if other files were found in it
		}
		if problems[i] != nil {
			set.Problems = append(set.Problems, problems[i])
		}
	}
	return err
}

func (f *finder) liesInLocked(file *input.File) bool {
	for outer := file.Wrapper; outer != nil; outer = outer.Wrapper {
		if f.locked[outer] != nil {
			return true
		}
	}
	return false
}

// alsoFound groups the locked files by kind, in the table's order.
// After them come the parts of vaults whose main file is missing.
func (f *finder) alsoFound(unrecognised []*input.File, vaults []*Vault) (groups []vault.Locked) {
	isVault := map[*input.File]bool{} // a file with no header may have been taken for one
	for _, v := range vaults {
		isVault[v.Main] = true
	}
	names := map[*locked.Kind][]string{}
	var parts []vault.Locked
	for _, file := range unrecognised {
		switch kind := f.locked[file]; {
		case isVault[file]:
		case kind != nil:
			names[kind] = append(names[kind], file.Name)
		default:
			parts = addPart(parts, file, f.missingVaultOf(file, vaults))
		}
	}
	for _, kind := range locked.Kinds {
		if found := names[kind]; found != nil {
			reason := fault.NoteOf(kind.Reason(found[0]))
			groups = append(groups, vault.Locked{Kind: kind.ID, Program: kind.Program, Names: found, Reason: reason})
		}
	}
	return append(groups, parts...)
}

// missingVaultOf returns nil unless file is a companion, and none of the vaults can be its own.
func (f *finder) missingVaultOf(file *input.File, vaults []*Vault) error {
	for _, each := range f.formats {
		if each.ExplainCompanion == nil {
			continue
		}
		mayOwnIt := func(v *Vault) bool {
			takesKeyFile := v.Info.KeyFile // which may lie anywhere
			isAround := v.Main.Dir() == "." || strings.HasPrefix(file.Name, v.Main.Dir()+"/")
			return v.Info.Format == each.Name && (takesKeyFile || isAround)
		}
		if missing := each.ExplainCompanion(file); missing != nil && !slices.ContainsFunc(vaults, mayOwnIt) {
			return missing
		}
	}
	return nil
}

func addPart(groups []vault.Locked, file *input.File, missing error) []vault.Locked {
	if missing == nil {
		return groups
	}
	reason := fault.NoteOf(missing)
	at := slices.IndexFunc(groups, func(group vault.Locked) bool { return group.Reason.Code == reason.Code })
	if at < 0 {
		return append(groups, vault.Locked{Kind: locked.PartOfVault, Names: []string{file.Name}, Reason: reason})
	}
	groups[at].Names = append(groups[at].Names, file.Name)
	return groups
}

// noVault is a failure to find a vault, with the locked files that were found instead.
type noVault struct {
	error
	alsoFound []vault.Locked
}

func (n noVault) Unwrap() error { return n.error }

// WithAlsoFound adds groups to a failure, unless the failure itself says all that they do.
func WithAlsoFound(err error, groups []vault.Locked) error {
	if len(groups) == 0 {
		return err
	}
	isSaid := len(groups) == 1 && groups[0].Reason.Code == fault.NoteOf(err).Code
	if isSaid && (len(groups[0].Names) == 1 || groups[0].Kind == locked.PartOfVault) {
		return err
	}
	return noVault{err, groups}
}

// AlsoFoundIn returns the groups that [WithAlsoFound] has added to err.
func AlsoFoundIn(err error) []vault.Locked {
	found, _ := errors.AsType[noVault](err)
	return found.alsoFound
}
