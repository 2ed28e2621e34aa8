package detect

import (
	"slices"

	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// Unused returns the files that are no part of any vault. An archive that holds no vault counts as one file.
func (r *Result) Unused() []*input.File {
	own := map[*input.File]bool{}    // a vault's files, as their owner keeps them
	around := map[*input.File]bool{} // the archives that hold a vault's files
	for _, v := range r.everyVault {
		for _, file := range append([]*input.File{v.Main}, v.Companions...) {
			own[file.Original()] = true
			for archive := file.Original().Wrapper; archive != nil; archive = archive.Wrapper {
				around[archive] = true
			}
		}
	}
	isUsedOrHidden := func(file *input.File) bool {
		return own[file] || around[file] || file.Wrapper != nil && (own[file.Wrapper] || !around[file.Wrapper])
	}
	return slices.DeleteFunc(slices.Concat(r.set.Unreadable, r.set.Files), isUsedOrHidden)
}

// WhyUnused says what one of the unused files is.
func (r *Result) WhyUnused(file *input.File) error {
	if file.IsLink() {
		return fault.Unsupported("is-link", file.Name)
	}
	if err := r.finder.explainCompanion([]*input.File{file}); err != nil {
		return err
	}
	if len(r.finder.guessersOf(file)) > 0 {
		return fault.Unsupported("maybe-key-file", file.Name)
	}
	if kind := r.finder.locked[file]; kind != nil {
		return kind.Reason(file.Name)
	}
	return input.Explain(file)
}
