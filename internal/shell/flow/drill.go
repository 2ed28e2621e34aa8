package flow

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/kit"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
)

// A DrillResult is what a drill found. It has only counts and warnings, and no secret.
type DrillResult struct {
	Notes []vault.Note
	// Failure is the damage, or why the vault did not open without a repair.
	Failure error
	// NeededHelp is set if the vault opened only with a near miss or a repair.
	NeededHelp bool
}

// HasPassed reports whether the owner can rely on the vault, and on the credential that was given.
func (r DrillResult) HasPassed() bool { return r.Failure == nil && !r.NeededHelp }

// Drill reads and authenticates all of a vault that the attempt has opened.
// If the attempt allowed repairs, it first opens the vault again without them.
func (a Attempt) Drill(ctx context.Context, opened *core.Opened) (DrillResult, error) {
	result := DrillResult{Notes: slices.Clone(opened.Warnings)}
	result.NeededHelp = opened.NeedsRepair() || slices.ContainsFunc(opened.Warnings, IsNearMiss)
	if a.Options.Salvage {
		unrepaired, err := a.Vault.Open(ctx, a.Credential, core.Options{NearMisses: a.Options.NearMisses})
		if unrepaired == nil {
			result.Failure = err
			return result, ctx.Err()
		}
		opened = unrepaired
	}

	const filesAtOnce = 8
	files, err := extract.Run(ctx, opened.Files, extract.Discard, extract.Options{Width: filesAtOnce})
	if err != nil {
		return DrillResult{}, err
	}
	remarks, _ := extract.Notes(opened.Files, files, nil)
	result.Notes = slices.Concat(result.Notes, opened.Damage, remarks)
	result.Failure = a.findDamage(ctx, opened, files)
	if result.Failure == nil {
		result.Notes = append(result.Notes, claim(opened))
	}
	return result, ctx.Err()
}

func (a Attempt) findDamage(ctx context.Context, opened *core.Opened, files []extract.Result) error {
	// A kit's checksum comes first, because it shows that the vault was whole when it was packed.
	originals := kit.CheckOriginals(ctx, a.Vault.Sources())
	if originals != nil && fault.NoteOf(originals).Code == "kit-file-changed" {
		return originals
	}
	if len(opened.Damage) > 0 {
		return fault.Damaged("drill-found-damage")
	}
	return cmp.Or(extract.Outcome(files), originals)
}

// IsNearMiss reports whether a warning says how the given credential differed from the right one.
func IsNearMiss(warning vault.Note) bool {
	family, _, _ := strings.Cut(warning.Code, "-")
	return family == "slip" || family == "varied" || warning.Code == "remembered-line"
}

// claim says no more of a sound vault than its format can confirm.
func claim(opened *core.Opened) vault.Note {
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
	isOfKey := strings.HasPrefix(warning.Code, "spelling-") || IsNearMiss(warning)
	ofFinding := []string{"unwrapped", "found-in-email", "found-in-text", "other-files"}
	return !isOfKey && !slices.Contains(ofFinding, warning.Code)
}
