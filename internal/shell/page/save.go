package page

import (
	"cmp"
	"context"
	"io"
	"slices"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/disk"
	"rescate/internal/output/extract"
	"rescate/internal/shell/flow"
	"rescate/internal/shell/ownfolder"
	"rescate/internal/shell/search"
	"rescate/internal/text/safename"
	"rescate/internal/work/progress"
)

// A savePlan is what the page must know before it asks where to save.
type savePlan struct {
	Name string `json:"name"`
	Size int64  `json:"size"`
}

type saved struct {
	Notes    []note   `json:"notes"`
	Outcome  *Failure `json:"outcome"` // set if something is missing from what was saved
	Repaired []note   `json:"repaired"`
}

type fileRequest struct {
	filePlace
	Remains bool `json:"remains"` // save what remains of a damaged file
}

// A filesRequest is for the files in a folder that match a text. Both may be empty.
type filesRequest struct {
	Folder   string `json:"folder"`
	Text     string `json:"text"`
	AsFolder bool   `json:"asFolder"` // and not as one ZIP
}

type pickedFolder struct {
	Folder string   `json:"folder"` // its name
	Names  []string `json:"names"`  // some of what it holds
}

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
func (t Transfer) saveOne(ctx context.Context, write func(io.Writer) error) error {
	_, err := destination{ctx, t.Output}.Write("", time.Time{}, write)
	return err
}

func saveName(file vault.File) string {
	_, name := splitPath(file.Path)
	if file.Unverified {
		name = "unverified-" + name
	}
	return safename.Segment(name)
}

func (s *Session) saved(told []vault.Note, outcome error) saved {
	return saved{notes(told), failureOf(outcome), s.repaired()}
}

// saveFile writes one file whole, or with Remains, what remains of it.
func (s *Session) saveFile(ctx context.Context, p fileRequest, t Transfer) (saved, error) {
	file := s.opened.Files[p.File]
	meter := progress.NewMeter(ctx, progress.Write, file.Size)
	result := extract.Result{}
	savedAs, err := destination{ctx, t.Output}.Write("", time.Time{}, func(w io.Writer) (err error) {
		if !p.Remains {
			return file.Data.Copy(ctx, meter.Count(w))
		}
		result = extract.Result{Err: fault.Damaged("file-lost", file.Path), Partial: true}
		result.Gaps, err = extract.Remains(ctx, file, meter.Count(w))
		return err
	})
	result.SavedAs = cmp.Or(savedAs, t.SaveAs)
	losses, _ := extract.Notes([]vault.File{file}, []extract.Result{result}, nil)
	return s.saved(losses, nil), s.orChanged(s.attempt.Vault, err)
}

func (s *Session) saveFiles(ctx context.Context, p filesRequest, t Transfer) (saved, error) {
	selection := *s.views["files"]
	selection.matches = nil // the list on screen keeps its own
	selection.filter(search.Parse(p.Text), "", p.Folder)
	matches := slices.Sorted(slices.Values(selection.matches)) // the order in which they are stored
	files := make([]vault.File, len(matches))
	for i, match := range matches {
		files[i] = s.opened.Files[match]
	}
	return s.saveAll(ctx, p, t, files)
}

func (s *Session) saveAll(ctx context.Context, p filesRequest, t Transfer, files []vault.File) (_ saved, err error) {
	var results []extract.Result
	options := extract.Options{Salvage: s.attempt.Options.Salvage, Width: 1}
	if p.AsFolder {
		results, err = extract.Run(ctx, files, destination{ctx, t.Output}, options)
	} else {
		err = t.saveOne(ctx, func(w io.Writer) (err error) {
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
	isAll := p.Folder == "" && p.Text == ""
	if isAll && outcome == nil && len(s.opened.Damage) > 0 {
		losses = slices.Concat(s.opened.Damage, losses)
		outcome = extract.Shortfall(&s.opened.Contents)
	}
	if isAll {
		renames = append(renames, flow.NotAmongFiles(s.opened.Entries)...)
	}
	return s.saved(append(losses, renames...), s.orChanged(s.attempt.Vault, outcome)), err
}

// checkFolder refuses to save into the folder of the vault that the user chose.
func (s *Session) checkFolder(_ context.Context, p pickedFolder) (nothing, error) {
	if s.attempt.Vault == nil {
		return nothing{}, nil
	}
	folders := ownfolder.Of(s.attempt.Vault, func(file *input.File) string { return file.Name })
	return nothing{}, folders.CheckPicked(p.Folder, p.Names)
}
