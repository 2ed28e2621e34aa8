// Package extract takes an opened vault's files to wherever they are wanted,
// and keeps account of each: one damaged file never stops the others.
package extract

import (
	"bytes"
	"context"
	"io"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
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
	Width   int // files at once, unless they are solid
	// KeepsNames is for the files of an encrypted vault, whose names must not be shortened.
	KeepsNames bool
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
		names = safename.OfFiles(files)
	}
	if options.KeepsNames {
		names = safename.PlanExact(len(files), func(i int) string { return files[i].Path })
	}
	e := extraction{to: to, salvage: options.Salvage, meter: progress.NewMeter(ctx, stage, TotalSize(files))}
	results := make([]Result, len(files))
	reached := make([]bool, len(files))
	width := format.FilesAtOnce(files, options.Width)
	err := parallel.Each(ctx, len(files), width, func(ctx context.Context, i int) (err error) {
		reached[i] = true
		results[i], err = e.take(ctx, files[i], names[i])
		if vault.KindOf(err) == vault.Cancelled || fault.IsWriteFailure(err) {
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

type extraction struct {
	to      Destination
	salvage bool
	meter   *progress.Meter
}

// take writes one file whole, or else what remains of it. The error is that of the last attempt.
func (e extraction) take(ctx context.Context, file vault.File, name string) (result Result, err error) {
	result.SavedAs, result.Err = e.to.Write(name, file.Modified, func(w io.Writer) (err error) {
		defer fault.CatchPanic(&err)
		return file.Data.Copy(ctx, e.meter.Count(w))
	})
	result.Renamed = result.Err == nil && result.SavedAs != name

	_, canSalvage := file.Data.(vault.Salvager)
	if !e.salvage || !canSalvage || vault.KindOf(result.Err) != vault.Damaged {
		return result, result.Err
	}
	result.SavedAs, err = e.to.Write(PartialName(name), file.Modified, func(w io.Writer) (err error) {
		result.Gaps, err = Remains(ctx, file, e.meter.Count(w))
		return err
	})
	result.Partial = err == nil
	return result, err
}

// Remains writes what is left of a damaged file. It fails if that is nothing, or only zeros.
func Remains(ctx context.Context, file vault.File, w io.Writer) ([]vault.Gap, error) {
	nothing := fault.RuleOut(fault.Repair, fault.Damaged("nothing-remains", file.Path))
	salvager, canSalvage := file.Data.(vault.Salvager)
	if !canSalvage {
		return nil, nothing
	}
	watched := &contentWatch{Writer: w}
	gaps, err := salvager.Salvage(ctx, watched)
	if err == nil && !watched.hasContent {
		return nil, nothing
	}
	return gaps, err
}

type contentWatch struct {
	io.Writer
	hasContent bool
}

func (w *contentWatch) Write(p []byte) (int, error) {
	w.hasContent = w.hasContent || len(bytes.TrimLeft(p, "\x00")) > 0
	return w.Writer.Write(p)
}

// TotalSize returns the bytes in files.
func TotalSize(files []vault.File) (size int64) {
	for _, file := range files {
		size += file.Size
	}
	return size
}
