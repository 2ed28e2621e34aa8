package page

import (
	"context"
	"io"
	"path"
	"slices"
	"strings"
	"time"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/output/export"
	"rescate/internal/output/extract"
	"rescate/internal/shell/flow"
)

type exportChoice struct {
	Kind          string `json:"kind"`
	IsRecommended bool   `json:"isRecommended"`
	IsEncrypted   bool   `json:"isEncrypted"`
	Warnings      []note `json:"warnings"`
}

func exportChoiceOf(e flow.Export) exportChoice {
	return exportChoice{e.Name, e.IsRecommended, e.IsEncrypted(), notes(e.Warnings)}
}

type exportKind struct {
	Kind string `json:"kind"`
}

type exporting struct {
	exportKind
	Passphrase string `json:"passphrase"`
}

// planExport names the file to save. An export that comes with parts is a ZIP.
func (s *Session) planExport(_ context.Context, p exportKind) (savePlan, error) {
	kind, err := export.KindNamed(p.Kind)
	if err != nil {
		return savePlan{}, err
	}
	plan := savePlan{Name: kind.FileName}
	if len(export.Parts(kind.Name, &s.opened.Contents, kind.FileName)) > 0 {
		plan.Name = strings.TrimSuffix(kind.FileName, path.Ext(kind.FileName)) + ".zip"
	}
	if kind.IsEncrypted() && kind.HoldsAttachments {
		const largestEstimate = 1e9 // the export leaves out files that are past its limit
		plan.Size = min(extract.TotalSize(s.opened.Files), largestEstimate)
	}
	return plan, nil
}

func (s *Session) export(ctx context.Context, p exporting, t Transfer) (saved, error) {
	kind, err := export.KindNamed(p.Kind)
	if err != nil {
		return saved{}, err
	}
	report := export.Report{Contents: s.opened.Contents, Format: s.opened.Info.Format}
	report.Protection = s.opened.Info.Protection
	report.Warnings = slices.Concat(s.opened.Warnings, s.opened.Damage)
	var losses format.Losses
	whole := export.Part{Name: kind.FileName, Write: func(w io.Writer) (err error) {
		losses, err = export.Write(ctx, w, kind.Name, report, format.NewKey(p.Passphrase))
		return err
	}}
	write := whole.Write
	if parts := export.Parts(kind.Name, &s.opened.Contents, whole.Name); len(parts) > 0 {
		write = func(w io.Writer) error { return zipParts(w, append(parts, whole)) }
	}
	err = t.saveOne(ctx, write)
	crypt.Release()
	told := append(losses.Notes, s.countersLeftBehind()...)
	return s.saved(told, s.orChanged(s.attempt.Vault, losses.Incomplete)), err
}

func zipParts(w io.Writer, parts []export.Part) error {
	archive := extract.NewZIP(w)
	for _, part := range parts {
		if _, err := archive.Write(part.Name, time.Time{}, part.Write); err != nil {
			return err
		}
	}
	return archive.Close()
}
