package detect

import (
	"cmp"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

func (f *finder) unrecognised(set *input.Set) (files []*input.File) {
	for _, file := range set.Files {
		if !f.explained[file] && !file.IsPart() {
			files = append(files, file)
		}
	}
	return files
}

// guess offers the files that could be vaults with no header. Any key file or other noise looks like
// one, so among other files it takes more than looks.
func (f *finder) guess(set *input.Set, files []*input.File, besideSureVault bool) (vaults []*Vault) {
	if !besideSureVault && f.explainCompanion(files) != nil {
		return nil
	}
	isAlone := !besideSureVault && len(files) == 1
	for _, file := range files {
		for _, each := range f.formats {
			if each.Guess == nil || !isAlone && !isLikelyGuess(each, file) {
				continue
			}
			if described := each.Guess(file); described != nil {
				vaults = append(vaults, newVault(each, set, file, described, nil))
			}
		}
	}
	return vaults
}

// isLikelyGuess takes the app's own names anywhere. Its extension is enough
// for a file that the user named, and on a stick, where only vaults are put.
func isLikelyGuess(f format.Format, file *input.File) bool {
	folders := strings.Split(file.Original().Dir(), "/")
	wasChosen := folders[0] == "." || slices.Contains(folders, "vaults")
	return file.Inside(input.Kit) || f.IsUsualName(file.Name) || wasChosen && f.HasUsualExtension(file.Name)
}

// explainCompanion says which vault is missing, if one of files is a companion of one.
func (f *finder) explainCompanion(files []*input.File) error {
	for _, file := range files {
		for _, each := range f.formats {
			if each.ExplainCompanion == nil {
				continue
			}
			if err := each.ExplainCompanion(file); err != nil {
				return err
			}
		}
	}
	return nil
}

// explain says why there is no vault among files.
func (f *finder) explain(set *input.Set, files []*input.File) error {
	if len(set.Problems) > 0 && set.LooksClosely {
		return set.Problems[0]
	}
	if len(files) == 0 && set.FinderFile != nil {
		return input.Explain(set.FinderFile)
	}
	if len(files) == 0 {
		return fault.Unsupported("no-files")
	}
	vaultMissing := f.explainCompanion(files)
	if vaultMissing == nil && len(set.Problems) > 0 {
		first := fault.NoteOf(set.Problems[0]).Args
		return fault.Unsupported("no-vault-among-those-read", len(files), len(set.Problems), cmp.Or(first...))
	}
	if !set.LooksClosely { // among so many, an empty file says nothing
		return cmp.Or(vaultMissing, fault.Unsupported("no-vault-among", len(files)))
	}
	if len(files) == 1 && vaultMissing == nil {
		return input.Explain(files[0])
	}

	// A vault that has been wiped explains more than the companions that it left behind.
	const mostExamined = 16
	for _, file := range files[:min(len(files), mostExamined)] {
		explanation := input.Explain(file)
		mayBeTheVault := vaultMissing != nil || file.Size > 0
		if mayBeTheVault && vault.KindOf(explanation) == vault.Damaged {
			return explanation
		}
	}
	if vaultMissing != nil {
		return vaultMissing
	}
	return fault.Unsupported("no-vault-among", len(files))
}
