package csv

import (
	"path"
	"regexp"
	"slices"
	"strings"

	"rescate/internal/outcome/budget"
	"rescate/internal/text"
)

// A layout says how to read a list.
type layout struct {
	syntax
	dialect   *dialect
	headerRow int // its number, or 0 where there is none

	hasTitle    bool // some text is above the header
	known       int  // how many of the header's names have a meaning
	namesLogins bool // it has columns for a place, a user name and a password
}

func separatorsOf(sample string) (separators []byte, rest string) {
	stated, rest := cutSeparatorLine(sample)
	if stated != 0 {
		return []byte{stated}, rest
	}
	return []byte(",;\t|"), rest
}

// findHeader returns nil if none of the first rows names a column of passwords.
func findHeader(sample string) (best *layout) {
	separators, rest := separatorsOf(sample)
	for _, separator := range separators {
		found := syntax{separator: separator}.findHeader(rest)
		if found == nil {
			continue
		}
		mayBeMarkdown := separator == '|' && len(separators) > 1 && found.dialect == &spreadsheet
		if !mayBeMarkdown && (best == nil || found.known > best.known) {
			best = found
		}
	}
	return best
}

func (s syntax) findHeader(sample string) *layout {
	const mostTitleRows = 20
	titleRows, widestTitle := 0, 0
	for r := range s.rows(sample, budget.Separate()) {
		// A row of data may hold the word "password" too, but the rows above it are then as full as it is.
		if found := s.asHeader(r); found != nil && (r.filled() > widestTitle || found.namesLogins) {
			found.hasTitle = titleRows > 0
			return found
		}
		widestTitle = max(widestTitle, r.filled())
		titleRows++
		if titleRows > mostTitleRows {
			break
		}
	}
	return nil
}

func (s syntax) asHeader(r row) *layout {
	if r.filled() < 2 || slices.ContainsFunc(r.cells, isLink) {
		return nil
	}
	found := &layout{syntax: s, headerRow: r.number}
	keys := keysOfCells(r.cells)
	var hasPassword, hasVaguePassword, hasUser, hasPlace bool
	for _, key := range keys {
		m := meaningOfKey[key]
		isVague := slices.Contains(vaguePasswordKeys, key)
		hasVaguePassword = hasVaguePassword || isVague
		hasPassword = hasPassword || m == password && !isVague
		hasUser = hasUser || m == username
		hasPlace = hasPlace || m == address || slices.Contains(placeKeys, key)
		if m != other {
			found.known++
		}
	}
	if !hasPassword && (!hasVaguePassword || !hasUser && !hasPlace) {
		return nil
	}
	found.namesLogins = hasUser && hasPlace
	found.dialect = dialectOf(keys)
	// A spreadsheet that saves the file again writes its own escapes, and does not quote the header.
	found.backslashes = found.dialect.escapesWithBackslash && r.startsQuoted && s.separator == ','
	return found
}

func keysOfCells(cells []string) []string {
	keys := make([]string, len(cells))
	for i, cell := range cells {
		keys[i] = keyOf(cell)
	}
	return keys
}

func isLink(cell string) bool { return strings.Contains(cell, "://") }

// isRegular reports whether nearly all the rows below the header are about as wide as it is.
func (l layout) isRegular(sample string) bool {
	_, rest := cutSeparatorLine(sample)
	var width, fitting, all int
	for r := range l.rows(rest, budget.Separate()) {
		switch {
		case r.number == l.headerRow:
			width = len(r.cells)
		case r.number > l.headerRow:
			all++
			if len(r.cells) > width/2 && r.filled() <= width && !r.hasStrayQuote {
				fitting++
			}
		}
	}
	return all > 0 && 5*fitting >= 4*all
}

// isTable reports whether a text has columns, whatever is in them.
func isTable(sample, name string) bool {
	if strings.IndexAny(strings.TrimSpace(sample), "{[<") == 0 || strings.Contains(sample, "\x00") {
		return false
	}
	separators, rest := separatorsOf(sample)
	return slices.ContainsFunc(separators, func(separator byte) bool {
		rowsOfWidth := map[int]int{}
		all := 0
		for r := range (syntax{separator: separator}).rows(rest, budget.Separate()) {
			rowsOfWidth[len(r.cells)]++
			all++
		}
		for width, count := range rowsOfWidth {
			isPlainlyTable := width >= 3 && count >= 3 && 10*count >= 9*all
			if isPlainlyTable || hasTablesName(name) && width >= 2 && 2*count >= all {
				return true
			}
		}
		return false
	})
}

var webAddress = regexp.MustCompile(`(?i)^([a-z]+://|[a-z0-9.-]+\.[a-z]{2,}([:/]|$))`)

// findKeeper recognises Keeper's export by its shape, because it has no header.
func findKeeper(sample, name string) *layout {
	isNamed := strings.Contains(strings.ToLower(path.Base(name)), "keeper")
	separators, rest := separatorsOf(sample)
	for _, separator := range separators {
		if s := (syntax{separator: separator}); s.hasKeepersShape(rest, isNamed) {
			return &layout{syntax: s, dialect: &keeper}
		}
	}
	return nil
}

func (s syntax) hasKeepersShape(sample string, isNamed bool) bool {
	const fixedColumns, titleAt, passwordAt, addressAt = 7, 1, 3, 4
	isKnown := func(key string) bool { return meaningOfKey[key] != other }
	mayBeHeader := func(r row) bool {
		return isFilled(r.cell(addressAt)) || slices.ContainsFunc(keysOfCells(r.cells), isKnown)
	}
	var all, logins, withoutAddress int
	for r := range s.rows(sample, budget.Separate()) {
		hasAddress := webAddress.MatchString(r.cell(addressAt))
		// A folder may be called "Email", but no header has an address in it.
		if all == 0 && !hasAddress && mayBeHeader(r) {
			return false
		}
		if all > 0 && (!r.hasLineEnd || r.hasOpenQuote) { // the file or the sample may be cut here
			break
		}
		if len(r.cells) < fixedColumns || len(r.cells)%2 == 0 {
			return false
		}
		all++
		if isFilled(r.cell(titleAt)) && isFilled(r.cell(passwordAt)) && (hasAddress || isNamed) {
			logins++
		}
		if isFilled(r.cell(addressAt)) && !hasAddress {
			withoutAddress++
		}
	}
	return logins > withoutAddress
}

// layoutOfCompanion takes the first row as the header.
func layoutOfCompanion(data []byte, d *dialect) layout {
	separators, rest := separatorsOf(string(text.Decode(data[:min(len(data), sampleSize)])))
	best := layout{syntax: syntax{separator: separators[0]}, dialect: d}
	widest := 0
	for _, separator := range separators {
		for r := range (syntax{separator: separator}).rows(rest, budget.Separate()) {
			if len(r.cells) > widest {
				widest = len(r.cells)
				best.separator = separator
				best.headerRow = r.number
			}
			break
		}
	}
	return best
}
