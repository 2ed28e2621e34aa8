package csv

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// doubts are the rows that may not say what their owner meant, by the reason.
type doubts struct {
	openQuote, strayQuote, tooLong, mayBeCut     places
	apostrophes, entities, backslashes           places
	changedBySpreadsheet, mayLackZeros, hasSpace places
}

// places names the first few rows of some kind, and counts all of them.
type places struct {
	named []string
	count int
}

func (p *places) addIf(isSo bool, r row, title string) {
	const mostNamed, longestTitle = 10, 40
	if !isSo {
		return
	}
	p.count++
	if len(p.named) == mostNamed {
		return
	}
	place := strconv.Itoa(r.number)
	if title != "" {
		place += " (" + text.Clip(title, longestTitle) + ")"
	}
	p.named = append(p.named, place)
}

func (p *places) String() string {
	named := strings.Join(p.named, ", ")
	if p.count > len(p.named) {
		return fmt.Sprintf("%s… (+%d)", named, p.count-len(p.named))
	}
	return named
}

// What a spreadsheet leaves of a long number, or of a text that it took for a formula.
var spreadsheetsWork = regexp.MustCompile(
	`^(-?\d([.,]\d+)?E[+-]\d{2,3}|#(NAME\?|¿NOMBRE\?|VALUE!|¡VALOR!|REF!|¡REF!|ERROR!)|Err:5\d\d)$`)

func (l *list) checkRow(r row, e *entry) {
	d := &l.doubts
	l.checkEnd(r, e.Title)
	further := r.cells[min(len(r.cells), len(l.columns)):]
	d.tooLong.addIf(l.dialect.readFurther == nil && slices.ContainsFunc(further, isFilled), r, e.Title)
	d.apostrophes.addIf(e.wasUnguarded, r, e.Title)
	d.entities.addIf(e.hasEntities, r, e.Title)

	hasBackslash := func(cell string) bool { return strings.Contains(cell, `\`) }
	mayBeEscaped := l.dialect.escapesWithBackslash && !l.backslashes
	d.backslashes.addIf(mayBeEscaped && slices.ContainsFunc(r.cells, hasBackslash), r, e.Title)

	secret := e.value(vault.Password)
	isChanged := spreadsheetsWork.MatchString(secret) || spreadsheetsWork.MatchString(e.value(vault.Username))
	d.changedBySpreadsheet.addIf(isChanged, r, e.Title)
	mayBeEdited := l.dialect == &spreadsheet || l.separator != ',' || l.isPadded
	if mayBeEdited && secret != "" {
		isNumber := strings.Trim(secret, "0123456789") == ""
		d.mayLackZeros.addIf(isNumber && secret[0] != '0', r, e.Title)
		d.hasSpace.addIf(strings.TrimSpace(secret) != secret, r, e.Title)
	}
}

// checkEnd looks for signs that a row does not end where it should. Some programs do not end their last line.
func (l *list) checkEnd(r row, title string) {
	l.doubts.openQuote.addIf(r.hasOpenQuote, r, title)
	l.doubts.strayQuote.addIf(r.hasStrayQuote, r, title)
	seemsWhole := len(r.cells) >= len(l.columns) && !l.dialect.endsLastLine
	l.doubts.mayBeCut.addIf(!r.hasLineEnd && !seemsWhole && !r.hasOpenQuote, r, title)
}

func (d *doubts) warnings(name string) []vault.Note {
	return withRows(
		fault.Note("csv-may-be-cut", name, d.mayBeCut.String()),
		fault.Note("csv-stray-quote", name, d.strayQuote.String()),
		fault.Note("csv-long-rows", name, d.tooLong.String()),
		fault.Note("csv-apostrophes", name, d.apostrophes.String()),
		fault.Note("csv-entities", name, d.entities.String()),
		fault.Note("csv-backslashes", name, d.backslashes.String()),
		fault.Note("csv-changed-by-spreadsheet", name, d.changedBySpreadsheet.String()),
		fault.Note("csv-may-lack-zeros", name, d.mayLackZeros.String()),
		fault.Note("csv-outer-spaces", name, d.hasSpace.String()),
	)
}

func (d *doubts) damage(name string) []vault.Note {
	return withRows(fault.Note("csv-open-quote", name, d.openQuote.String()))
}

// withRows keeps the notes that name some row.
func withRows(notes ...vault.Note) []vault.Note {
	return slices.DeleteFunc(notes, func(note vault.Note) bool { return note.Args[1] == "" })
}
