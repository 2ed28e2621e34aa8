// Package extract takes an opened vault's files to wherever they are wanted,
// and keeps account of each: one damaged file never stops the others.
package extract

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/safename"
	"rescate/internal/work/parallel"
	"rescate/internal/work/progress"
)

// A Destination keeps a file only if write returns nil, and says under what path.
type Destination interface {
	Write(name string, modified time.Time, write func(io.Writer) error) (string, error)
}

// Discard is the destination of a check, which authenticates and keeps nothing.
var Discard Destination = discard{}

type discard struct{}

func (discard) Write(_ string, _ time.Time, write func(io.Writer) error) (string, error) {
	return "", write(io.Discard)
}

// A Result is what became of one file.
type Result struct {
	SavedAs string
	Renamed bool        // the destination did not take the name that it was given
	Err     error       // why the file is not whole
	Partial bool        // what remains of it was salvaged
	Gaps    []vault.Gap // in what was salvaged
}

// Options say how files are recovered.
type Options struct {
	Salvage bool
	Width   int // files at once
}

// PartialName marks the remains of a damaged file.
func PartialName(name string) string { return name + ".partial" }

// Run recovers files to a destination. It stops early only if it is cancelled,
// or if the destination fails: the files that it did not reach have that error.
func Run(ctx context.Context, files []vault.File, to Destination, options Options) ([]Result, error) {
	stage := progress.Check
	names := make([]string, len(files))
	if to != Discard {
		stage = progress.Write
		names = safename.Plan(len(files), func(i int) string { return markedPath(files[i]) })
	}
	meter := progress.NewMeter(ctx, stage, TotalSize(files))
	results := make([]Result, len(files))
	reached := make([]bool, len(files))
	err := parallel.Each(ctx, len(files), options.Width, func(ctx context.Context, i int) error {
		file, result := files[i], &results[i]
		reached[i] = true
		result.SavedAs, result.Err = to.Write(names[i], file.Modified, func(w io.Writer) (err error) {
			defer fault.CatchPanic(&err)
			return file.Data.Copy(ctx, meter.Count(w))
		})
		result.Renamed = result.Err == nil && result.SavedAs != names[i]
		err := result.Err
		if salvager, can := file.Data.(vault.Salvager); can && options.Salvage && vault.KindOf(err) == vault.Damaged {
			result.SavedAs, err = to.Write(PartialName(names[i]), file.Modified, func(w io.Writer) (err error) {
				result.Gaps, err = salvager.Salvage(ctx, meter.Count(w))
				return err
			})
			result.Partial = err == nil
		}
		if err != nil && (vault.KindOf(err) == vault.Cancelled || fault.NoteOf(err).Code == "write-failed") {
			return err
		}
		return nil
	})
	for i := range results {
		if !reached[i] || vault.KindOf(results[i].Err) == vault.Cancelled {
			results[i].Err = err
		}
	}
	return results, err
}

func markedPath(file vault.File) string {
	if file.Unverified {
		return "unverified/" + file.Path
	}
	return file.Path
}

// TotalSize returns the bytes in files.
func TotalSize(files []vault.File) (size int64) {
	for _, file := range files {
		size += file.Size
	}
	return size
}

// Notes tells of each file that is not whole, or that had to take another name.
// A failure that stopped the run is left to the caller.
func Notes(files []vault.File, results []Result, stopped error) (losses, renames []vault.Note) {
	for i, result := range results {
		path := files[i].Path
		switch {
		case result.Err == nil:
			// An attachment's path is of our making, so making it safe is no news.
			madeSafe := result.SavedAs != "" && result.SavedAs != strings.TrimLeft(path, "/") && !strings.HasPrefix(path, "attachments/")
			if madeSafe || result.Renamed {
				renames = append(renames, fault.Note("renamed", path, result.SavedAs))
			}
		case result.Err == stopped: //nolint:errorlint // that very error, and no other of its kind
		case result.Partial:
			losses = append(losses, fault.Note("file-partial", path, cmp.Or(result.SavedAs, PartialName(path)), ranges(result.Gaps, false), ranges(result.Gaps, true)))
		default:
			losses = append(losses, fault.Note("file-lost", path), fault.NoteOf(result.Err))
		}
	}
	return losses, renames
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

// Outcome sums results up in one error, or nil if every file is whole.
func Outcome(results []Result) error {
	var worst *vault.Error
	lost := 0
	for _, result := range results {
		if kind := vault.KindOf(result.Err); kind != "" {
			lost++
			if worst == nil || worst.Kind == vault.Damaged {
				worst = &vault.Error{Kind: kind}
			}
		}
	}
	if worst == nil {
		return nil
	}
	worst.Note = fault.Note("files-lost", lost, len(results))
	return worst
}
