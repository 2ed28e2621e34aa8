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

var columns = []string{"folder", "type", "title", "username", "password", "url", "otp", "notes", "fields", "status"}

// writeCSV writes one row for each entry, for reading in a spreadsheet. It is not exact: see defuse.
func writeCSV(w io.Writer, r Report) (losses format.Losses, err error) {
	out := bufio.NewWriter(w)
	_, _ = out.WriteString("\ufeff") // without it, Excel misreads UTF-8
	writeRow(out, columns)
	var changes []vault.Note
	changed := 0
	for i, e := range r.Entries {
		const firstRow = 2 // as a spreadsheet counts
		cells := cellsOf(e)
		count, notes := makeSafe(cells, firstRow+i, e.Name())
		changed += count
		changes = append(changes, notes...)
		writeRow(out, cells)
	}
	if len(r.Files) > 0 {
		losses.Add(fault.Note("export-files-left", len(r.Files)))
	}
	if described := format.DescribeFolders(r.Folders); len(described) > 0 {
		losses.Add(fault.Note("export-details-left", len(described)))
	}
	if changed > 0 {
		losses.Add(fault.Note("export-csv-changed", changed))
		losses.Add(changes...)
	}
	return losses, out.Flush()
}

// makeSafe changes the cells that a spreadsheet would run or misread. It counts them, and names them.
func makeSafe(cells []string, row int, title string) (changed int, notes []vault.Note) {
	var replaced, defused []string
	for column, cell := range cells {
		text := asText(cell)
		cells[column] = defuse(text)
		if text != cell {
			replaced = append(replaced, columns[column])
		}
		if cells[column] != text {
			defused = append(defused, columns[column])
		}
		if cells[column] != cell {
			changed++
		}
	}
	if defused != nil {
		notes = append(notes, fault.Note("export-csv-apostrophe", row, title, strings.Join(defused, ", ")))
	}
	if replaced != nil {
		notes = append(notes, fault.Note("export-csv-not-text", row, title, strings.Join(replaced, ", ")))
	}
	return changed, notes
}

func writeRow(out *bufio.Writer, cells []string) {
	quoted := make([]string, len(cells))
	for i, cell := range cells {
		quoted[i] = `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
	}
	_, _ = out.WriteString(strings.Join(quoted, ",") + "\r\n") // Flush reports it
}

func asText(cell string) string {
	return strings.ToValidUTF8(strings.ReplaceAll(cell, "\x00", "\ufffd"), "\ufffd")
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
