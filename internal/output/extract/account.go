package extract

import (
	"fmt"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/safename"
)

// Notes tells of each file that is not whole or not wholly confirmed, or that had to take another name.
// A failure that stopped the run is left to the caller.
func Notes(files []vault.File, results []Result, stopped error) (losses, renames []vault.Note) {
	for i, result := range results {
		path := files[i].Path
		switch {
		case result.Err == nil:
			if data, hasRemarks := files[i].Data.(format.Remarker); hasRemarks {
				losses = append(losses, data.Remarks(path)...)
			}
			if result.Renamed || wasMadeSafe(files[i], result.SavedAs) {
				renames = append(renames, fault.Note("renamed", path, result.SavedAs))
			} else if files[i].Unverified && result.SavedAs != "" {
				renames = append(renames, fault.Note("saved-unverified", path, result.SavedAs))
			}
		case result.Err == stopped: //nolint:errorlint // that very error, and no other of its kind
		case result.Partial:
			missing := ranges(result.Gaps, false)
			unverified := ranges(result.Gaps, true)
			losses = append(losses, fault.Note("file-partial", path, result.SavedAs, missing, unverified))
		default:
			losses = append(losses, fault.Note("file-lost", path), fault.NoteOf(result.Err))
		}
	}
	return losses, renames
}

// wasMadeSafe ignores attachments: their paths are of our making, so a change to one is no news.
func wasMadeSafe(file vault.File, savedAs string) bool {
	if savedAs == "" || strings.HasPrefix(file.Path, "attachments/") {
		return false
	}
	if file.Unverified {
		savedAs = strings.TrimPrefix(savedAs, safename.UnverifiedFolder)
	}
	return savedAs != strings.TrimLeft(file.Path, "/")
}

func ranges(gaps []vault.Gap, unverified bool) string {
	var spans []string
	for _, gap := range gaps {
		if gap.Unverified == unverified {
			spans = append(spans, fmt.Sprintf("%d–%d", gap.Start, gap.End-1))
		}
	}
	if spans == nil {
		return "–"
	}
	return strings.Join(spans, ", ")
}

// Outcome sums results up in one error, or nil if every file is whole. Its kind
// is Damaged only if nothing worse happened, such as a failure to read.
func Outcome(results []Result) error {
	kind := vault.Damaged
	lost := 0
	mayRepair := false
	areAllRefused := true
	for _, result := range results {
		if result.Err == nil {
			continue
		}
		lost++
		failure := vault.KindOf(result.Err)
		areAllRefused = areAllRefused && (failure == vault.Unsupported || failure == vault.TooLarge)
		mayRepair = mayRepair || fault.MayHelp(fault.Repair, result.Err)
		if kind == vault.Damaged {
			kind = failure
		}
	}
	if lost == 0 {
		return nil
	}
	err := &vault.Error{Kind: kind, Note: fault.Note("files-lost", lost, len(results))}
	if areAllRefused { // another copy would fare no better
		err.Note = fault.Note("files-refused", lost, len(results))
	}
	if !mayRepair {
		return fault.RuleOut(fault.Repair, err)
	}
	return err
}

// Shortfall sums up a vault that has opened with damage.
func Shortfall(contents *vault.Contents) error {
	if len(contents.Entries)+len(contents.Files) == 0 {
		return fault.Damaged("nothing-recovered")
	}
	return fault.Damaged("partly-recovered")
}
