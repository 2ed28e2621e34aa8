package input

import (
	"strings"

	"rescate/internal/input/zipfile"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// Budget returns what finding vaults may cost. Each file that the user gave has its own, which all the
// files inside it share. So one costly file cannot keep a search from the others.
func (f *File) Budget() *budget.Budget {
	given := f.Outermost()
	if given.budget.Load() == nil {
		given.budget.CompareAndSwap(nil, budget.For(given.Name, given.Size))
	}
	return given.budget.Load()
}

// PayForReading draws on the budget, once, for a file that is unpacked from another and may be read whole.
func (f *File) PayForReading() error {
	if f.Wrapper == nil || f.isPaidFor.Load() {
		return nil
	}
	if f.expandsTooMuch {
		return fault.TooLarge("expands-too-much", f.Name, limit.Expansion)
	}
	if !f.IsWrapped() {
		f.Budget().Unpacked(f.Size)
	}
	const withItsCopy = 2
	err := f.Budget().Take(withItsCopy * f.Size)
	f.isPaidFor.Store(err == nil)
	return err
}

// AffordsACloseLook pays for looking through an unpacked file that shows no sign of a vault.
// It leaves half of the budget for the files that do.
func (f *File) AffordsACloseLook(costPerByte int64) bool {
	if f.Wrapper == nil {
		return true
	}
	cost := costPerByte * f.Size
	return !f.expandsTooMuch && f.Budget().Left()-cost >= limit.Budget/2 && f.Budget().Take(cost) == nil
}

// readPaid is ReadAll for a file that may turn out to be no vault.
func (f *File) readPaid() ([]byte, error) {
	if err := f.PayForReading(); err != nil {
		return nil, err
	}
	return f.ReadAll()
}

// BudgetFor returns the budget for one reading of a vault, given its main file first.
func BudgetFor(files []*File) *budget.Budget {
	var size, givenSize int64
	isCounted := map[*File]bool{}
	for _, file := range files {
		size += file.Size
		if file.Wrapper == nil {
			givenSize += file.Size
		} else if given := file.Outermost(); !isCounted[given] {
			isCounted[given] = true
			givenSize += given.Size
		}
	}
	return budget.ForUnpacked(files[0].Name, givenSize, size)
}

// CheckDepth refuses a path that no file system would hold. Walking up such a path takes quadratic time.
func CheckDepth(holder, path string) error {
	if strings.Count(path, "/")+strings.Count(path, `\`) > limit.PathDepth {
		return fault.TooLarge("path-too-deep", holder, limit.PathDepth)
	}
	return nil
}

// payForListing checks a ZIP's directory before anything is made of it.
func payForListing(archive *File, directory *zipfile.Directory) error {
	if err := archive.Budget().Spend(budget.Entry * int64(len(directory.Entries))); err != nil {
		return err
	}
	var stored uint64
	for _, entry := range directory.Entries {
		if err := CheckDepth(archive.Name, entry.Name); err != nil {
			return err
		}
		stored += min(entry.CompressedSize64, uint64(archive.Size))
	}
	const beyondDamage = 4 // a few damaged sizes do not add up to this
	if stored > beyondDamage*uint64(archive.Size) {
		return fault.TooLarge("archive-overlaps", archive.Name)
	}
	return nil
}
