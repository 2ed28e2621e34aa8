package csv

import (
	"slices"
	"strings"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text"
)

// A list is one file that is being read.
type list struct {
	layout
	columns []column
	budget  *budget.Budget
	doubts  doubts
	// isPadded is set where the header has spaces beside its separators, as the rows then may.
	isPadded bool
}

// readList adds a file's rows to contents. It stops early once b is used up.
func readList(contents *vault.Contents, data []byte, name string, found layout, b *budget.Budget) {
	decoded, remarks := decode(data, name)
	_, decoded = cutSeparatorLine(decoded)
	l := &list{layout: found, budget: b, columns: found.dialect.columnsOf(found.dialect.unwritten)}
	var above []string
	for r := range l.rows(decoded, b) {
		if b.Take(budget.Entry) != nil {
			return
		}
		switch {
		case r.number < l.headerRow:
			above = append(above, strings.Join(slices.DeleteFunc(r.cells, isEmpty), string(l.separator)))
		case r.number == l.headerRow:
			l.columns = l.dialect.columnsOf(r.cells)
			l.isPadded = slices.ContainsFunc(r.cells, func(name string) bool { return name != strings.TrimSpace(name) })
			l.checkEnd(r, "")
			remarks = append(remarks, repeatedPasswords(name, r.cells)...)
		default:
			l.addRow(contents, r)
		}
	}
	if l.dialect.hasRoot {
		takeRoot(contents, l.dialect.recycleBins)
	}
	if above != nil {
		contents.Entries = appendTextAbove(contents.Entries, above)
		remarks = append(remarks, fault.Note("csv-title-rows", name, len(above)))
	}
	if l.dialect.unwritten != nil {
		remarks = append(remarks, fault.Note("csv-no-header", name))
	}
	contents.Warnings = slices.Concat(contents.Warnings, remarks, l.doubts.warnings(name))
	contents.Damage = append(contents.Damage, l.doubts.damage(name)...)
	if repair.HasHole(data) {
		contents.Damage = append(contents.Damage, fault.Note("plain-damaged", name))
	}
}

// repeatedPasswords warns of a header such as that of two tables side by side.
func repeatedPasswords(name string, header []string) []vault.Note {
	isOther := func(key string) bool { return meaningOfKey[key] != password || slices.Contains(vaguePasswordKeys, key) }
	if count := len(slices.DeleteFunc(keysOfCells(header), isOther)); count > 1 {
		return []vault.Note{fault.Note("csv-several-passwords", name, count)}
	}
	return nil
}

func isEmpty(cell string) bool { return cell == "" }

// decode takes a text that is not UTF-8 as Windows-1252, unless it is UTF-8 with a few bad bytes.
func decode(data []byte, name string) (string, []vault.Note) {
	if utf8.Valid(data) {
		return string(data), nil
	}
	var sound, bad int // of the characters beyond ASCII
	for _, r := range string(data) {
		if r == utf8.RuneError {
			bad++
		} else if r >= utf8.RuneSelf {
			sound++
		}
	}
	if sound > bad {
		return string(data), []vault.Note{fault.Note("csv-bad-bytes", name, bad)}
	}
	return text.Windows1252.Decode(data), []vault.Note{fault.Note("csv-code-page", name)}
}

func (l *list) addRow(contents *vault.Contents, r row) {
	e := l.entryOf(r)
	l.checkRow(r, e)
	if e.Type == folderType {
		if len(e.Fields) == 0 && e.Title != "" {
			contents.Folders = append(contents.Folders, vault.Folder{Path: append(e.Folder, e.Title)})
			return
		}
		e.Type = "other"
	}
	contents.Entries = e.appendTo(contents.Entries)
}

// appendTextAbove makes an entry, which every export carries. It has no title, because that text may be a secret.
func appendTextAbove(entries []vault.Entry, rows []string) []vault.Entry {
	details := format.Builder{Entry: vault.Entry{Type: format.FolderDetails}}
	details.Add(format.NotesField, strings.Join(rows, "\n"))
	return details.AppendTo(entries)
}

// takeRoot makes the outermost folder the vault's name, if every entry is in it.
func takeRoot(contents *vault.Contents, recycleBins []string) {
	entries := contents.Entries
	isElsewhere := func(e vault.Entry) bool { return len(e.Folder) == 0 || e.Folder[0] != entries[0].Folder[0] }
	if len(entries) == 0 || slices.ContainsFunc(entries, isElsewhere) {
		return
	}
	name := format.Minor("name")
	name.Value = entries[0].Folder[0]
	contents.Folders = append(contents.Folders, vault.Folder{Fields: []vault.Field{name}})
	for i := range entries {
		e := &entries[i]
		e.Folder = e.Folder[1:]
		if len(e.Folder) > 0 && slices.Contains(recycleBins, e.Folder[0]) {
			e.State = vault.Deleted
		}
	}
}
