package export

import (
	"bufio"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

const formulaStarts = "=+-@＝＋－＠"

// CSV writes one row for each entry, for reading in a spreadsheet. It is not exact: see defuse.
func CSV(w io.Writer, r Report) ([]vault.Note, error) {
	out := bufio.NewWriter(w)
	changed := 0
	row := func(cells ...string) {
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
	row("folder", "type", "title", "username", "password", "url", "otp", "notes", "fields", "status")
	for _, e := range r.Entries {
		l := loginOf(e)
		status := string(e.State)
		var others []string
		for _, field := range l.others {
			others = append(others, nameOf(field)+": "+field.Value)
		}
		if e.Unverified {
			status = strings.TrimSpace(status + " unverified")
		}
		row(
			strings.Join(e.Folder, "/"),
			e.Type,
			e.Title,
			l.username,
			l.password,
			strings.Join(l.urls, "\n"),
			e.OTP,
			l.notes,
			strings.Join(others, "\n"),
			status,
		)
	}
	notes := filesLeft(r)
	if changed > 0 {
		notes = append(notes, fault.Note("export-csv-changed", changed))
	}
	return notes, out.Flush()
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
