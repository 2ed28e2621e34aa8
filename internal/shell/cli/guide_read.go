package cli

import (
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format/shared/codes"
	"rescate/internal/shell/flow"
	"rescate/internal/shell/search"
	"rescate/internal/text"
)

const rowsAtOnce = 20

func (g *guide) mainMenu() step {
	entries, files := g.opened.Entries, g.opened.Files
	var m menu
	m.addIf(g.text != "", g.lang.Text("Show the text"), g.showText)
	if len(entries) == 0 && len(files) == 1 {
		g.offerInner(&m, 0)
	}
	m.addIf(len(entries)+len(files) > 0, g.lang.Text("List everything"), func() step { return g.list(g.rows(nil), 0) })
	m.addIf(len(entries)+len(files) > 0, g.lang.Text("Search"), g.search)
	m.addIf(len(files) > 0, g.lang.Text("Save all files"), g.saveFiles(files, g.mainMenu))
	m.addIf(g.archive != nil && len(files) > 0, g.lang.Text("Find the vaults in it"), g.findVaultsInArchive)
	m.addIf(len(entries) > 0 && g.archive == nil, g.lang.Text("Export the entries"), g.chooseExport)
	m.addIf(g.comparison != nil, g.lang.Text("Compare the saves"), g.showComparison(false))
	if g.damaged && !g.options.Salvage && g.comparison == nil {
		m = append(m, g.answersFor([]flow.Offer{g.asAttempt().ForDamage()}, g.unlockAgain)...)
	}
	m.addIf(g.openVault().NeedsRepair(), g.lang.Text("Save a repaired copy"), g.saveRepaired)
	g.offerRightPassphrase(&m, g.mainMenu)
	return g.whatNow(m)
}

func (g *guide) search() step {
	typed := g.ask(g.lang.Text("Search for: "))
	rows := g.rows(search.Parse(typed))
	if len(rows) == 0 {
		rows = g.rowsByVersions(search.Parse(typed))
	}
	if len(rows) == 0 {
		g.tell("Nothing matches. Try fewer letters.")
		return g.mainMenu
	}
	return g.list(rows, 0)
}

// rowsByVersions returns the entries whose earlier versions match, and says so.
func (g *guide) rowsByVersions(terms search.Terms) (matches []row) {
	for _, r := range g.rows(nil) {
		if !r.isFile && terms.Match(text.Fold(search.TextOfVersions(g.entries[r.index]))) {
			matches = append(matches, r)
		}
	}
	if matches != nil {
		g.tell("Only earlier versions of these entries match.")
	}
	return matches
}

// A row is an entry or a file, by its index.
type row struct {
	index  int
	isFile bool
	key    string // to sort by
	folded string // to search in
}

// rows returns the entries that match, and then the files.
func (g *guide) rows(terms search.Terms) (matches []row) {
	if g.allRows == nil {
		g.allRows = sortedRows(g.entries, g.opened.Files)
	}
	for _, r := range g.allRows {
		if terms.Match(r.folded) {
			matches = append(matches, r)
		}
	}
	return matches
}

// sortedRows leaves out earlier versions, which are shown under their entry.
func sortedRows(entries []vault.Entry, files []vault.File) []row {
	var entryRows, fileRows []row
	for i, e := range entries {
		if !e.IsVersion {
			entryRows = append(entryRows, row{index: i, key: search.SortKey(e), folded: text.Fold(search.Text(e))})
		}
	}
	for i, file := range files {
		key := search.NameKey(file.Path)
		fileRows = append(fileRows, row{index: i, isFile: true, key: key, folded: text.Fold(file.Path)})
	}
	byKey := func(a, b row) int { return strings.Compare(a.key, b.key) }
	slices.SortStableFunc(entryRows, byKey)
	slices.SortStableFunc(fileRows, byKey)
	return append(entryRows, fileRows...)
}

func (g *guide) rowLabel(r row) string {
	if r.isFile {
		return g.fileLabel(g.opened.Files[r.index])
	}
	return entryLabel(g.lang, g.entries[r.index], r.index)
}

func (g *guide) fileLabel(file vault.File) string {
	label := g.lang.Text("{0}  [file, {1} bytes]", file.Path, file.Size)
	if file.Unverified {
		return label + "  [" + g.lang.Text("UNVERIFIED") + "]"
	}
	return label
}

// list shows one screenful from start on. Any row's number may be typed.
func (g *guide) list(rows []row, start int) step {
	return func() step {
		end := min(start+rowsAtOnce, len(rows))
		out := g.env.lines()
		out.printf("")
		for i := start; i < end; i++ {
			out.printf("%4d. %s", i+1, g.rowLabel(rows[i]))
		}
		_ = out.Flush() // as in println

		label := g.lang.Text("Type a number to open it, or just Enter to go back: ")
		if end < len(rows) {
			label = g.lang.Text(
				"{0} more. Type a number to open it, just Enter for more, or 0 to go back: ",
				len(rows)-end,
			)
		}
		for {
			typed := strings.TrimSpace(g.ask(label))
			at, valid := position(typed, len(rows))
			switch {
			case valid && rows[at].isFile:
				return g.showFile(rows[at].index, g.list(rows, start))
			case valid:
				return g.showEntry(rows[at].index, true, g.list(rows, start))
			case typed == "" && end < len(rows):
				return g.list(rows, end)
			case typed == "" || typed == "0":
				return g.mainMenu
			}
		}
	}
}

func (g *guide) showEntry(index int, masked bool, back step) step {
	return func() step {
		entry := g.entries[index]
		out := g.env.lines()
		out.printf("\n%s", heading(g.lang, entry, index))
		out.fields(entry, g.opened.Files, masked)
		if entry.Code != nil {
			out.field(g.lang.Text("One-time code"), g.code(*entry.Code, time.Now()))
		} else if codes.Has(entry) {
			out.whyNoCode(entry)
		}
		_ = out.Flush() // as in println

		var attachments []vault.File
		for _, attachment := range entry.Attachments {
			attachments = append(attachments, g.opened.Files[attachment.File])
		}
		var m menu
		m.addIf(masked && hasSecrets(entry), g.lang.Text("Show its secrets"), g.showEntry(index, false, back))
		ticks := entry.Code != nil && entry.Code.Period > 0
		m.addIf(ticks, g.lang.Text("Show the code as it is now"), g.showEntry(index, masked, back))
		m.addIf(entry.Versions != nil, g.lang.Text("Show its earlier versions"), g.showVersions(index, true, back))
		m.addIf(attachments != nil, g.lang.Text("Save its attachments"), g.saveFiles(attachments, back))
		for _, attachment := range entry.Attachments {
			g.offerInner(&m, attachment.File)
		}
		return g.orBack(m, back)
	}
}

func (g *guide) showVersions(index int, masked bool, back step) step {
	return func() step {
		versions := g.entries[index].Versions
		out := g.env.lines()
		for _, old := range slices.Backward(versions) {
			var date string
			if !old.Modified.IsZero() {
				date = "  " + old.Modified.Local().Format(time.DateTime)
			}
			out.printf("\n%s%s", heading(g.lang, old, index), date)
			out.fields(old, g.opened.Files, masked)
		}
		_ = out.Flush() // as in println

		var m menu
		isHiding := masked && slices.ContainsFunc(versions, hasSecrets)
		m.addIf(isHiding, g.lang.Text("Show its secrets"), g.showVersions(index, false, back))
		return g.orBack(m, back)
	}
}

func (g *guide) code(generator vault.Code, now time.Time) string {
	code := otp.At(generator, now.Unix())
	if generator.Period == 0 {
		return g.lang.Text("{0} (counter {1})", code, generator.Counter)
	}
	left := otp.SecondsLeft(generator, now.Unix())
	return g.lang.Text("{0} (for {1} s more, if it is now {2})", code, left, now.Format(time.TimeOnly))
}

func (g *guide) showFile(index int, back step) step {
	file := g.opened.Files[index]
	g.gap()
	g.println(g.fileLabel(file))
	m := menu{{g.lang.Text("Save this file"), g.saveFiles([]vault.File{file}, back)}}
	g.offerInner(&m, index)
	g.offerText(&m, file, back)
	return g.orBack(m, back)
}

func (g *guide) orBack(m menu, back step) step {
	m.add(g.lang.Text("Back to the list"), back)
	m.add(g.lang.Text("Back to the menu"), g.mainMenu)
	return g.choose(g.lang.Text("What now?"), m)
}
