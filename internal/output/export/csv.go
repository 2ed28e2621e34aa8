package export

import (
	"bufio"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
)

const formulaStarts = "=+-@＝＋－＠"

// writeCSV writes one row for each entry, for reading in a spreadsheet. It is not exact: see defuse.
func writeCSV(w io.Writer, r Report) (losses format.Losses, err error) {
	out := bufio.NewWriter(w)
	changed := 0
	writeRow := func(cells ...string) {
		for i, cell := range cells {
			cells[i] = defuse(cell)
			if cells[i] != cell {
				changed++
			}
			cells[i] = `"` + strings.ReplaceAll(cells[i], `"`, `""`) + `"`
		}
		_, _ = out.WriteString(strings.Join(cells, ",") + "\r\n") // Flush reports it
	}
	_, _ = out.WriteString("\ufeff") // without it, Excel misreads UTF-8
	writeRow("folder", "type", "title", "username", "password", "url", "otp", "notes", "fields", "status")
	for _, e := range r.Entries {
		writeRow(cellsOf(e)...)
	}
	if len(r.Files) > 0 {
		losses.Add(fault.Note("export-files-left", len(r.Files)))
	}
	if described := format.DescribeFolders(r.Folders); len(described) > 0 {
		losses.Add(fault.Note("export-details-left", len(described)))
	}
	if changed > 0 {
		losses.Add(fault.Note("export-csv-changed", changed))
	}
	return losses, out.Flush()
}

func cellsOf(e vault.Entry) []string {
	fields := format.Fields(e.Fields)
	username := fields.Take(vault.Username).Text()
	password := fields.Take(vault.Password).Text()
	notes := fields.Take(vault.Notes).Text()
	urls := strings.Join(fields.TakeAll(vault.URL), "\n")
	var others []string
	for _, field := range fields {
		others = append(others, format.NameOf(field)+": "+field.Text())
	}
	status := string(e.State)
	if e.Unverified {
		status = strings.TrimSpace(status + " unverified")
	}
	folder := strings.Join(e.Folder, "/")
	return []string{
		folder,
		e.Type,
		e.Name(),
		username,
		password,
		urls,
		e.OTP,
		notes,
		strings.Join(others, "\n"),
		status,
	}
}

// defuse puts an apostrophe before whatever could run as a formula. A
// spreadsheet set to Spanish or German splits at semicolons and then ignores
// the quotes, so a call after a semicolon, tab or line end is defused too.
func defuse(cell string) string {
	var out strings.Builder
	cell = strings.ToValidUTF8(strings.ReplaceAll(cell, "\x00", "\ufffd"), "\ufffd")
	first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(cell, skipped))
	if strings.ContainsRune(formulaStarts, first) || strings.IndexAny(cell, "\t\r") == 0 {
		out.WriteByte('\'')
	}
	lastCall := strings.LastIndexAny(cell, "(|")
	afterSplit := false
	for i, r := range cell {
		if afterSplit && strings.ContainsRune(formulaStarts, r) && (r == '=' || i < lastCall) {
			out.WriteByte('\'')
		}
		out.WriteRune(r)
		afterSplit = strings.ContainsRune(";\t\r\n", r) || afterSplit && skipped(r)
	}
	return out.String()
}

// skipped reports whether a spreadsheet may look past r for a formula.
func skipped(r rune) bool {
	return unicode.IsSpace(r) || unicode.In(r, unicode.Cc, unicode.Cf) || r == '"'
}
