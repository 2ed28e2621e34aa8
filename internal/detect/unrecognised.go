package detect

import (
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

// guess offers the files that could be vaults with no header. Any key file looks
// like one, so beside a sure vault a guess needs a usual name, or to be in a kit.
func (f *finder) guess(files []*input.File, besideSureVault bool) []*Vault {
	if !besideSureVault && f.explainCompanion(files) != nil {
		return nil
	}
	var possible, likely []*Vault
	for _, file := range files {
		for _, each := range f.formats {
			if each.Guess == nil {
				continue
			}
			described := each.Guess(file)
			if described == nil {
				continue
			}
			v := newVault(each, file, described, nil)
			possible = append(possible, v)
			if each.IsUsualName(file.Name) || file.Inside(input.Kit) {
				likely = append(likely, v)
			}
		}
	}
	if besideSureVault || len(likely) > 0 {
		return likely
	}
	return possible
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
func (f *finder) explain(files []*input.File, problems []error) error {
	if len(problems) > 0 {
		return problems[0]
	}
	if len(files) == 0 {
		return fault.Unsupported("no-files")
	}
	vaultMissing := f.explainCompanion(files)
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
