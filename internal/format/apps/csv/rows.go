package csv

import (
	"iter"
	"slices"
	"strings"

	"rescate/internal/outcome/budget"
)

// A syntax is how a file marks its cells. Package encoding/csv cannot serve: it changes CRLF within a cell, knows no
// backslashes, and does not say where it was lenient.
type syntax struct {
	separator   byte
	backslashes bool // `\"` and `\\` are escapes within quotes
}

// A row is one record, which may span several lines.
type row struct {
	number int // from 1, as a spreadsheet counts
	cells  []string

	startsQuoted bool
	hasLineEnd   bool
	// A quote that opens a cell is read as a part of it, if nothing closes it or if text follows the closing one.
	hasOpenQuote, hasStrayQuote bool
}

func isFilled(cell string) bool { return cell != "" }

func hasText(cell string) bool { return strings.TrimSpace(cell) != "" }

func (r row) filled() (count int) {
	for _, cell := range r.cells {
		if isFilled(cell) {
			count++
		}
	}
	return count
}

// cell returns nothing for a column that the row does not reach.
func (r row) cell(column int) string {
	if column < 0 || column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

// rows yields each row that is not blank, and reuses the slice of cells. It stops once b is used up.
func (s syntax) rows(list string, b *budget.Budget) iter.Seq[row] {
	return func(yield func(row) bool) {
		var cells []string
		widest := 0
		rest := list
		for number := 1; rest != ""; number++ {
			r := row{number: number, cells: cells[:0]}
			for isLast := false; !isLast; {
				if len(r.cells) == widest && b.Take(budget.Value) != nil {
					return
				}
				rest = s.takeCell(rest, &r)
				widest = max(widest, len(r.cells))
				isLast = rest == "" || rest[0] != s.separator
				r.hasLineEnd = isLast && rest != ""
				rest = afterBoundary(rest)
			}
			cells = r.cells
			if slices.ContainsFunc(cells, hasText) && !yield(r) {
				return
			}
		}
	}
}

// afterBoundary passes over one separator or line end.
func afterBoundary(rest string) string {
	if after, isCRLF := strings.CutPrefix(rest, "\r\n"); isCRLF {
		return after
	}
	return rest[min(1, len(rest)):]
}

func (s syntax) isBoundary(c byte) bool { return c == s.separator || c == '\n' || c == '\r' }

// takeCell adds the cell that list starts with to r, and returns what follows that cell.
func (s syntax) takeCell(list string, r *row) (rest string) {
	if strings.HasPrefix(list, `"`) {
		closing := s.closingQuote(list)
		switch {
		case closing < 0:
			r.hasOpenQuote = true
		case closing+1 < len(list) && !s.isBoundary(list[closing+1]):
			r.hasStrayQuote = true
		default:
			r.startsQuoted = r.startsQuoted || len(r.cells) == 0
			r.cells = append(r.cells, s.unescape(list[1:closing]))
			return list[closing+1:]
		}
	}
	end := 0
	for end < len(list) && !s.isBoundary(list[end]) {
		end++
	}
	r.cells = append(r.cells, list[:end])
	return list[end:]
}

func (s syntax) closingQuote(list string) int {
	for at := 1; at < len(list); at++ {
		switch {
		case list[at] == '\\' && s.backslashes, strings.HasPrefix(list[at:], `""`):
			at++
		case list[at] == '"':
			return at
		}
	}
	return -1
}

var backslashEscapes = strings.NewReplacer(`\\`, `\`, `\"`, `"`, `""`, `"`)

func (s syntax) unescape(quoted string) string {
	if s.backslashes {
		return backslashEscapes.Replace(quoted)
	}
	return strings.ReplaceAll(quoted, `""`, `"`)
}

// cutSeparatorLine takes away Excel's first line, such as "sep=;", and returns the separator that it names, or 0.
func cutSeparatorLine(list string) (separator byte, rest string) {
	end := strings.IndexAny(list, "\r\n")
	if end < 0 {
		return 0, list
	}
	const prefix = "sep="
	line := strings.TrimPrefix(list[:end], `"`)
	if len(line) <= len(prefix) || !strings.EqualFold(line[:len(prefix)], prefix) {
		return 0, list
	}
	if strings.Trim(line[len(prefix)+1:], "\",;\t") != "" {
		return 0, list
	}
	return line[len(prefix)], afterBoundary(list[end:])
}
