package page

import (
	"context"
	"io"
	"slices"
	"time"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/output/export"
	"rescate/internal/output/extract"
)

// exportParts says whether an export comes with parts, and so as a ZIP.
func (s *Session) exportParts(_ context.Context, c call) (any, error) {
	return len(export.Parts(c.Kind, &s.opened.Contents, "")), nil
}

func (s *Session) export(ctx context.Context, c call) (any, error) {
	report := export.Report{Contents: s.opened.Contents, Format: s.opened.Info.Format}
	report.Protection = s.opened.Info.Protection
	report.Warnings = slices.Concat(s.opened.Warnings, s.opened.Damage)
	var losses format.Losses
	whole := export.Part{Name: export.FileNames[c.Kind], Write: func(w io.Writer) (err error) {
		losses, err = export.Write(ctx, w, c.Kind, report, format.NewKey(c.Passphrase))
		return err
	}}
	write := whole.Write
	if parts := export.Parts(c.Kind, &s.opened.Contents, whole.Name); len(parts) > 0 {
		write = func(w io.Writer) error { return zipParts(w, append(parts, whole)) }
	}
	err := c.saveOne(ctx, write)
	crypt.Release()
	return s.saved(append(losses.Notes, s.countersLeftBehind()...), s.orChanged(s.chosen, losses.Incomplete)), err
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
