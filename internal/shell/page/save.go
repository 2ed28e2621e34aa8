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
	"rescate/internal/shell/ownfolder"
	"rescate/internal/shell/search"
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

// saveFiles writes the files in Folder that match Text, into a folder or as one ZIP. Both may be empty.
func (s *Session) saveFiles(ctx context.Context, c call) (any, error) {
	selection := *s.views["files"]
	selection.matches = nil // the list on screen keeps its own
	selection.filter(search.Parse(c.Text), "", c.Folder)
	matches := slices.Sorted(slices.Values(selection.matches)) // the order in which they are stored
	files := make([]vault.File, len(matches))
	for i, match := range matches {
		files[i] = s.opened.Files[match]
	}
	return s.saveAll(ctx, c, files)
}

func (s *Session) saveAll(ctx context.Context, c call, files []vault.File) (_ any, err error) {
	var results []extract.Result
	options := extract.Options{Salvage: s.salvage, Width: 1}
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
	if isAll := c.Folder == "" && c.Text == ""; isAll && outcome == nil && len(s.opened.Damage) > 0 {
		losses = slices.Concat(s.opened.Damage, losses)
		outcome = extract.Shortfall(&s.opened.Contents)
	}
	return s.saved(append(losses, renames...), s.orChanged(s.chosen, outcome)), err
}

// checkFolder refuses to save into the folder of the vault that the user chose. Folder is its name.
func (s *Session) checkFolder(_ context.Context, c call) (any, error) {
	if s.chosen == nil {
		return nil, nil
	}
	folders := ownfolder.Of(s.chosen, func(file *input.File) string { return file.Name })
	return nil, folders.CheckPicked(c.Folder, c.Names)
}
