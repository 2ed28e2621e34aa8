package kit

import (
	"context"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/safename"
)

// Repairs returns notes about the repairs so far. If there are any, a repaired copy is worth saving.
func Repairs(opened *core.Opened) (notes []vault.Note) {
	for _, repaired := range opened.Repaired() {
		notes = append(notes, fault.Note("mended", repaired.Name))
	}
	if notes == nil && opened.NeedsRepair() {
		notes = append(notes, fault.Note("pieced-together", opened.Info.Name))
	}
	return notes
}

// RepairedCopy returns all the files of an opened vault with every repair, under names that are safe to save.
func RepairedCopy(ctx context.Context, opened *core.Opened) ([]vault.Source, error) {
	files, err := opened.RepairedCopy(ctx)
	for i, name := range safename.PlanExact(len(files), func(i int) string { return files[i].Name }) {
		files[i].Name = name
	}
	return files, err
}

// A Verdict is the result of checking a repaired copy.
type Verdict struct {
	Notes  []vault.Note
	Damage error // nil if the copy is whole
}

// JudgeCopy checks a repaired copy by opening it in the normal way, with no repair.
func JudgeCopy(ctx context.Context, opened *core.Opened, files []vault.Source) (Verdict, error) {
	faults, err := opened.CheckCopy(ctx, files...)
	if err != nil {
		return Verdict{}, err
	}
	if len(faults) > 0 {
		return Verdict{faults, fault.RuleOut(fault.Repair, fault.Damaged("copy-still-damaged"))}, nil
	}
	return Verdict{Notes: []vault.Note{fault.Note("copy-whole")}}, nil
}
