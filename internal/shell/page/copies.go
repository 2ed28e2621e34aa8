package page

import (
	"cmp"
	"context"
	"io"
	"path"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/input/container"
	"rescate/internal/kit"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/output/extract"
	"rescate/internal/text/safename"
	"rescate/internal/work/progress"
)

// saveVerbatim writes one of a vault's own files as it is, or all of several as a ZIP.
func (s *Session) saveVerbatim(ctx context.Context, c call, sources []vault.Source) error {
	files := make([]vault.File, len(sources))
	for i, source := range sources {
		files[i] = extract.Verbatim(source)
		files[i].Modified = input.FileOf(source).Modified()
	}
	return c.saveOne(ctx, func(w io.Writer) error {
		if len(files) == 1 {
			return files[0].Data.Copy(ctx, progress.NewMeter(ctx, progress.Write, files[0].Size).Count(w))
		}
		archive := extract.NewZIP(w)
		results, err := extract.Run(ctx, files, archive, extract.Options{KeepsNames: true})
		for _, result := range results {
			err = cmp.Or(err, result.Err)
		}
		if err != nil {
			return err
		}
		return archive.Close()
	})
}

func (s *Session) saveOriginals(ctx context.Context, c call) (any, error) {
	sources := s.found.Vaults[c.Vault].Sources()
	if err := kit.CheckOriginals(ctx, sources); err != nil {
		return nil, err
	}
	return s.saved(nil, nil), s.saveVerbatim(ctx, c, sources)
}

// A repairedCopy has been checked, and waits for the user to choose where it goes.
type repairedCopy struct {
	files   []vault.Source
	verdict kit.Verdict
}

// planRepaired makes and checks a repaired copy, because its name depends on the result.
func (s *Session) planRepaired(ctx context.Context, _ call) (any, error) {
	files, err := kit.RepairedCopy(ctx, s.opened)
	if err != nil {
		return nil, err
	}
	name := path.Base(files[0].Name)
	if len(files) > 1 {
		name = s.opened.Info.Format + ".zip"
	}
	verdict, err := kit.JudgeCopy(ctx, s.opened, files)
	if err != nil {
		return nil, err
	}
	prefix := "repaired-"
	if verdict.Damage != nil {
		prefix = "partly-repaired-"
		verdict.Damage = s.orChanged(s.chosen, verdict.Damage)
	}
	s.repairedCopy = repairedCopy{files, verdict}
	name = safename.Segment(prefix + name)
	return object{"name": name, "size": container.TotalSize(files), "repaired": s.repaired()}, stillWanted(ctx)
}

func (s *Session) saveRepaired(ctx context.Context, c call) (any, error) {
	planned := s.repairedCopy
	return s.saved(planned.verdict.Notes, planned.verdict.Damage), s.saveVerbatim(ctx, c, planned.files)
}

// saveKit takes the pristine page as its file. It reads only sources, so nothing decrypted can reach the kit.
func (s *Session) saveKit(ctx context.Context, c call) (any, error) {
	choices := kit.Locked(s.found.Vaults)
	if !c.All {
		choices = choices[c.Vault : c.Vault+1]
	}
	var sources []vault.Source
	var unopened []vault.Note
	for i, choice := range choices {
		sources = append(sources, choice.Sources()...)
		if choice.Vault == s.chosen {
			choices[i].Opened = s.opened
		} else {
			unopened = append(unopened, fault.Note("packed-unopened", choice.Info.Name))
		}
	}
	if err := container.CheckSize(sources, c.Note); err != nil {
		return nil, err
	}
	packing, err := kit.Pack(ctx, choices)
	if err != nil {
		return nil, err
	}
	if err := packing.CheckPlan(ctx); err != nil {
		return nil, err
	}
	page, err := readWhole(c.files[0], limit.InMemory)
	if err != nil {
		return nil, err
	}
	told := slices.Concat(packing.Notes, unopened)
	for _, stray := range packing.Strays {
		told = append(told, fault.NoteOf(stray.Reason))
	}
	write := func(w io.Writer) error { return container.Write(ctx, w, page, c.Note, packing.Files) }
	return s.saved(told, nil), c.saveOne(ctx, write)
}

// drill authenticates every file, and gives only counts. A vault that needs a repair fails it.
func (s *Session) drill(ctx context.Context, _ call) (any, error) {
	opened := s.opened
	if s.salvage {
		var err error
		opened, err = s.chosen.Open(ctx, s.credential, core.Options{NearMisses: s.nearMisses})
		if opened == nil {
			return s.saved(nil, err), ctx.Err()
		}
	}
	verdict, err := kit.Drill(ctx, s.chosen, opened)
	return s.saved(verdict.Notes, s.orChanged(s.chosen, verdict.Damage)), err
}
