package csv

// Some programs change a cell as they write it, and leave no sign of that. Both forms are then kept.

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"rescate/core/vault"
)

// unguarded returns a cell without the apostrophes that its program adds. The owner may have typed them, though.
func (e *entry) unguarded(like vault.Field, stored string) string {
	unguard := e.list.dialect.unguard
	if unguard == nil || !strings.Contains(stored, "'") {
		return stored
	}
	cell := unguard(stored)
	if cell != stored {
		e.wasUnguarded = true
		e.addOtherForm(like, "as stored", stored, false)
	}
	return cell
}

func withoutRoboFormApostrophe(cell string) string {
	if strings.HasPrefix(cell, "'@") || strings.HasPrefix(cell, "''") {
		return cell[1:]
	}
	return cell
}

// withoutOwnApostrophes undoes defuse, in package export. A test there holds the two together.
func withoutOwnApostrophes(cell string) string {
	cell = withoutInnerApostrophes(cell)
	rest := strings.TrimPrefix(cell, "'")
	if startsFormula(strings.TrimLeftFunc(rest, isPassedOver)) || strings.IndexAny(rest, "\t\r") == 0 {
		return rest
	}
	return cell
}

func withoutInnerApostrophes(cell string) string {
	var out strings.Builder
	lastCall := strings.LastIndexAny(cell, "(|")
	copied := 0
	afterSplit := false
	for i, r := range cell {
		if afterSplit && r == '\'' && startsFormula(cell[i+1:]) && (cell[i+1] == '=' || i < lastCall) {
			out.WriteString(cell[copied:i])
			copied = i + 1
		}
		afterSplit = strings.ContainsRune(";\t\r\n", r) || afterSplit && isPassedOver(r)
	}
	return out.String() + cell[copied:]
}

func startsFormula(cell string) bool {
	first, _ := utf8.DecodeRuneInString(cell)
	return strings.ContainsRune("=+-@＝＋－＠", first)
}

// isPassedOver reports whether a spreadsheet may look past r for a formula.
func isPassedOver(r rune) bool {
	return unicode.IsSpace(r) || unicode.In(r, unicode.Cc, unicode.Cf) || r == '"'
}

var entities = strings.NewReplacer("&amp;", "&", "&lt;", "<", "&gt;", ">")

func (e *entry) offerDecoded(like vault.Field, cell string) {
	if decoded := entities.Replace(cell); decoded != cell {
		e.hasEntities = true
		e.addOtherForm(like, "decoded", decoded, false)
	}
}
