package detect

import (
	"cmp"

	"rescate/core/vault"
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
	if len(files) == 1 && f.locked[files[0]] != nil {
		return f.locked[files[0]].Reason(files[0].Name)
	}
	if len(set.Problems) > 0 && set.LooksClosely {
		return set.Problems[0]
	}
	if len(files) == 0 && set.FinderFile != nil {
		return input.Explain(set.FinderFile)
	}
	if len(files) == 0 {
		return fault.Unsupported("no-files")
	}
	if given := set.Files[0]; set.HasOneSource && set.IsOfficeDocument(given) {
		return fault.Unsupported("is-document", given.Name)
	}
	vaultMissing := f.explainCompanion(files)
	if vaultMissing == nil && len(set.Problems) > 0 {
		first := fault.NoteOf(set.Problems[0]).Args
		return fault.Unsupported("no-vault-among-those-read", len(files), len(set.Problems), cmp.Or(first...))
	}
	if !set.LooksClosely { // among many files, an empty one is no sign of a lost vault
		return cmp.Or(vaultMissing, fault.Unsupported("no-vault-among", len(files)))
	}
	if len(files) == 1 && vaultMissing == nil {
		return input.Explain(files[0])
	}

	// A vault that has been wiped explains more than the companions that it left behind.
	const mostExamined = 16
	for _, file := range files[:min(len(files), mostExamined)] {
		explanation := input.Explain(file)
		mayBeTheVault := f.locked[file] == nil && (vaultMissing != nil || file.Size > 0)
		if mayBeTheVault && vault.KindOf(explanation) == vault.Damaged {
			return explanation
		}
	}
	if vaultMissing != nil {
		return vaultMissing
	}
	return fault.Unsupported("no-vault-among", len(files))
}
