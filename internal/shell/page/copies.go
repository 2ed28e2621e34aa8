package page

import (
	"cmp"
	"context"
	"io"
	"path"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/input/container"
	"rescate/internal/kit"
	"rescate/internal/output/extract"
	"rescate/internal/text/safename"
	"rescate/internal/work/progress"
)

// saveVerbatim writes one of a vault's own files as it is, or all of several as a ZIP.
func (t Transfer) saveVerbatim(ctx context.Context, sources []vault.Source) error {
	files := make([]vault.File, len(sources))
	for i, source := range sources {
		files[i] = extract.Verbatim(source)
		files[i].Modified = input.FileOf(source).Modified()
	}
	return t.saveOne(ctx, func(w io.Writer) error {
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

func (s *Session) saveOriginals(ctx context.Context, p vaultPlace, t Transfer) (saved, error) {
	sources := s.found.Vaults[p.Vault].Sources()
	if err := kit.CheckOriginals(ctx, sources); err != nil {
		return saved{}, err
	}
	return s.saved(nil, nil), t.saveVerbatim(ctx, sources)
}

// A repairedCopy has been checked, and waits for the user to choose where it goes.
type repairedCopy struct {
	files   []vault.Source
	verdict kit.Verdict
}

type repairPlan struct {
	savePlan
	Repaired []note `json:"repaired"`
}

// planRepaired makes and checks a repaired copy, because its name depends on the result.
func (s *Session) planRepaired(ctx context.Context, _ nothing) (repairPlan, error) {
	files, err := kit.RepairedCopy(ctx, s.opened)
	if err != nil {
		return repairPlan{}, err
	}
	name := path.Base(files[0].Name)
	if len(files) > 1 {
		name = s.opened.Info.Format + ".zip"
	}
	verdict, err := kit.JudgeCopy(ctx, s.opened, files)
	if err != nil {
		return repairPlan{}, err
	}
	prefix := "repaired-"
	if verdict.Damage != nil {
		prefix = "partly-repaired-"
		verdict.Damage = s.orChanged(s.attempt.Vault, verdict.Damage)
	}
	s.repairedCopy = repairedCopy{files, verdict}
	name = safename.Segment(prefix + name)
	return repairPlan{savePlan{name, container.TotalSize(files)}, s.repaired()}, stillWanted(ctx)
}

func (s *Session) saveRepaired(ctx context.Context, _ nothing, t Transfer) (saved, error) {
	planned := s.repairedCopy
	return s.saved(planned.verdict.Notes, planned.verdict.Damage), t.saveVerbatim(ctx, planned.files)
}
