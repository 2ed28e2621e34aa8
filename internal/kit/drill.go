package kit

import (
	"context"
	"slices"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
)

// Drill reads all of a vault that has opened with no repair. It claims no more than the format can confirm.
func Drill(ctx context.Context, v *core.Vault, opened *core.Opened) (Verdict, error) {
	const filesAtOnce = 8
	results, err := extract.Run(ctx, opened.Files, extract.Discard, extract.Options{Width: filesAtOnce})
	if err != nil {
		return Verdict{}, err
	}
	remarks, _ := extract.Notes(opened.Files, results, nil)
	verdict := Verdict{Notes: slices.Concat(opened.Damage, remarks), Damage: extract.Outcome(results)}
	if len(opened.Damage) > 0 {
		verdict.Damage = fault.Damaged("drill-found-damage")
	}
	if verdict.Damage == nil {
		verdict.Damage = CheckOriginals(ctx, v.Sources())
	}
	if verdict.Damage == nil {
		verdict.Notes = append(verdict.Notes, passed(opened))
	}
	return verdict, ctx.Err()
}

func passed(opened *core.Opened) vault.Note {
	info, entries, files := opened.Info, len(opened.Entries), len(opened.Files)
	if info.Protection != vault.Authenticated || !detect.FormatNamed(info.Format).BindsAllContent() {
		return fault.Note("drill-opened", info.Name, entries, files)
	}
	if slices.ContainsFunc(opened.Warnings, mayBeOfContent) {
		return fault.Note("drill-warned", info.Name, entries, files)
	}
	return fault.Note("drill-passed", info.Name, entries, files, extract.TotalSize(opened.Files))
}

// mayBeOfContent is false for the warnings about how the vault was found or unlocked.
func mayBeOfContent(warning vault.Note) bool {
	isOfKey := strings.HasPrefix(warning.Code, "spelling-") || strings.HasPrefix(warning.Code, "slip-")
	return !isOfKey && !slices.Contains([]string{"unwrapped", "found-in-email", "found-in-text"}, warning.Code)
}
