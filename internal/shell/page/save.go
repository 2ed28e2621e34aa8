package page

import (
	"cmp"
	"context"
	"io"
	"slices"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input/container"
	"rescate/internal/kit"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/output/disk"
	"rescate/internal/output/extract"
	"rescate/internal/text/safename"
	"rescate/internal/work/progress"
)

// destination makes the page's output a place to recover files to. It keeps none once the request is cancelled.
type destination struct {
	ctx context.Context
	Output
}

func (d destination) Write(name string, _ time.Time, write func(io.Writer) error) (string, error) {
	if err := d.Begin(name); err != nil {
		return "", err
	}
	err := disk.Buffered(format.NewOutput(d.ctx, d.Output), write)
	if err := cmp.Or(err, d.ctx.Err()); err != nil {
		_, _ = d.End(false) // the first failure is the one to report
		return "", err
	}
	savedAs, err := d.End(true)
	if err != nil {
		return "", err
	}
	return cmp.Or(savedAs, name), nil
}

// saveOne writes the request's one file, which the page has named already.
func (c call) saveOne(ctx context.Context, write func(io.Writer) error) error {
	_, err := destination{ctx, c.output}.Write("", time.Time{}, write)
	return err
}

func saveName(file vault.File) string {
	_, name := splitPath(file.Path)
	if file.Unverified {
		name = "unverified-" + name
	}
	return safename.Segment(name)
}

func (s *Session) saved(told []vault.Note, outcome error) object {
	reply := object{"notes": notes(told), "outcome": failure(outcome), "repaired": []object{}}
	if s.opened != nil {
		reply["repaired"] = s.repaired()
	}
	return reply
}

// saveFile writes one file whole, or with Salvage, what remains of it.
func (s *Session) saveFile(ctx context.Context, c call) (any, error) {
	file := s.opened.Files[c.File]
	meter := progress.NewMeter(ctx, progress.Write, file.Size)
	result := extract.Result{}
	savedAs, err := destination{ctx, c.output}.Write("", time.Time{}, func(w io.Writer) (err error) {
		if !c.Salvage {
			return file.Data.Copy(ctx, meter.Count(w))
		}
		result = extract.Result{Err: fault.Damaged("file-lost", file.Path), Partial: true}
		result.Gaps, err = extract.Remains(ctx, file, meter.Count(w))
		return err
	})
	result.SavedAs = cmp.Or(savedAs, c.SaveAs)
	losses, _ := extract.Notes([]vault.File{file}, []extract.Result{result}, nil)
	return s.saved(losses, nil), s.orChanged(s.chosen, err)
}

// saveFiles writes the files that are listed, or all, into a folder or as one ZIP.
func (s *Session) saveFiles(ctx context.Context, c call) (any, error) {
	matches := s.views["files"].matches
	if c.All {
		matches = s.views["files"].order
	}
	matches = slices.Sorted(slices.Values(matches)) // the order in which they are stored
	files := make([]vault.File, len(matches))
	for i, match := range matches {
		files[i] = s.opened.Files[match]
	}
	return s.saveAll(ctx, c, files, extract.Options{Salvage: s.salvage})
}

func (s *Session) saveAll(
	ctx context.Context, c call, files []vault.File, options extract.Options,
) (_ object, err error) {
	var results []extract.Result
	if c.Kind == "folder" {
		results, err = extract.Run(ctx, files, destination{ctx, c.output}, options)
	} else {
		err = c.saveOne(ctx, func(w io.Writer) (err error) {
			archive := extract.NewZIP(w)
			results, err = extract.Run(ctx, files, archive, options)
			if err != nil {
				return err
			}
			return archive.Close()
		})
	}
	losses, renames := extract.Notes(files, results, err)
	outcome := extract.Outcome(results)
	if s.chosen != nil {
		outcome = s.orChanged(s.chosen, outcome)
	}
	return s.saved(append(losses, renames...), outcome), err
}

// saveKit takes the pristine page as its file. It reads only sources, so nothing
// decrypted can reach the kit.
func (s *Session) saveKit(ctx context.Context, c call) (any, error) {
	vaults := []*core.Vault{s.found.Vaults[c.Vault]}
	if c.All {
		vaults = s.found.Vaults
	}
	files, told, err := kit.Files(vaults, s.chosen)
	if err != nil {
		return nil, err
	}
	page, err := readWhole(c.files[0], limit.InMemory)
	if err != nil {
		return nil, err
	}
	if err := container.CheckSize(files, c.Note); err != nil {
		return nil, err
	}
	err = c.saveOne(ctx, func(w io.Writer) error { return container.Write(ctx, w, page, c.Note, files) })
	return s.saved(told, nil), err
}

// drill authenticates every file, and gives only counts.
func (s *Session) drill(ctx context.Context, _ call) (any, error) {
	files := s.opened.Files
	results, err := extract.Run(ctx, files, extract.Discard, extract.Options{Width: 4})
	told, _ := extract.Notes(files, results, err)
	outcome := extract.Outcome(results)
	if len(s.opened.Damage) > 0 {
		told = slices.Concat(s.opened.Damage, told)
		outcome = extract.Shortfall(&s.opened.Contents)
	}
	repairs := s.opened.Repaired()
	for _, repaired := range repairs {
		told = append(told, fault.Note("mended", repaired.Name))
	}
	if outcome == nil && len(repairs) == 0 {
		told = append(told, extract.DrillPassed(s.chosen.Info, &s.opened.Contents))
	}
	return s.saved(told, outcome), err
}
