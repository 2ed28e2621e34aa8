package csv

import (
	"cmp"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
)

// folderType marks a row that stands for a folder.
const folderType = "folder"

var codeField = vault.Field{Name: "otp", Label: "One-time code", Secret: true}

var usualFields = map[meaning]vault.Field{
	password:  format.PasswordField,
	title:     {Name: "title", Label: "Title"},
	username:  format.UsernameField,
	address:   format.URLField,
	notes:     format.NotesField,
	code:      codeField,
	folder:    {Name: "folder", Label: "Folder"},
	entryType: {Name: "type", Label: "Type"},
	status:    {Name: "status"},
	tags:      {Name: "tags", Label: "Tags", Mirrored: true},
	created:   {Name: "created", Label: "Created at", Minor: true},
	modified:  {Name: "modified", Label: "Updated at", Minor: true},
}

// field returns what a cell of the column at that index becomes.
func (c column) field(index int) vault.Field {
	if c.meaning != other {
		return usualFields[c.meaning]
	}
	like := c.like
	like.Name = cmp.Or(like.Name, c.name, "#"+strconv.Itoa(index+1))
	return like
}

// An entry is a row that is being read.
type entry struct {
	format.Builder
	list *list
	// The builder would show these a second time, beside their cells.
	created, modified time.Time

	wasUnguarded, hasEntities bool
}

func (l *list) entryOf(r row) *entry {
	e := &entry{list: l}
	named := r.cells[:min(len(r.cells), len(l.columns))]
	// How a cell is read may depend on the type, whose column can be anywhere.
	for _, isTypesTurn := range []bool{true, false} {
		for i, cell := range named {
			if (l.columns[i].meaning == entryType) == isTypesTurn {
				e.readCell(l.columns[i], cell)
			}
		}
	}
	further := r.cells[len(named):]
	if l.dialect.readFurther != nil {
		l.dialect.readFurther(e, further)
	} else {
		for i, cell := range further {
			e.add(masked.field(len(named)+i), cell)
		}
	}
	e.Title = cmp.Or(e.Title, e.titleFromFields())
	return e
}

func (e *entry) readCell(c column, stored string) {
	if stored == "" {
		return
	}
	cell := e.unguarded(c.like, stored)
	if c.read == nil || !c.read(e, c.like, cell) {
		e.place(c, cell)
	}
	if e.list.dialect.mayEscapeEntities {
		e.offerDecoded(c.like, cell)
	}
}

func (e *entry) place(c column, cell string) {
	switch c.meaning {
	case title:
		e.Title = cell
	case folder:
		e.setFolder(c.like, cell)
	case code:
		e.addCode(c.like, cell)
	case entryType:
		if e.Type = e.list.dialect.types[cell]; e.Type == "" {
			e.add(c.like, cell)
		}
	case status:
		e.setStatus(c.like, cell)
	case tags:
		e.Tags = slices.DeleteFunc(e.split(strings.ReplaceAll(cell, ";", ","), ","), isEmpty)
		e.add(c.like, cell)
	case created:
		e.created = e.addTime(c, cell)
	case modified:
		e.modified = e.addTime(c, cell)
	default:
		e.add(c.like, cell)
	}
}

func (e *entry) add(like vault.Field, value string) {
	if value != "" && e.list.budget.Take(budget.Value) == nil {
		e.Add(like, value)
	}
}

func (e *entry) addCode(like vault.Field, value string) {
	if value != "" && e.list.budget.Take(budget.Entry) == nil { // a second code makes an entry of its own
		e.AddCode(like, value)
	}
}

// addOtherForm keeps a second form of a cell, where nothing says which of the two is right.
func (e *entry) addOtherForm(like vault.Field, form, value string, isMinor bool) {
	label := format.NameOf(like) + " " + form
	e.add(vault.Field{Name: label, Label: label, Secret: true, Minor: isMinor}, value)
}

// keepWhole keeps a cell that was taken apart, where it could have been parted in another way.
func (e *entry) keepWhole(like vault.Field, cell string) {
	e.addOtherForm(like, "as stored", cell, true)
}

// split pays for the pieces first, and gives none if they cost too much.
func (e *entry) split(cell, separator string) []string {
	if e.list.budget.Take(budget.Value*int64(strings.Count(cell, separator))) != nil {
		return nil
	}
	return strings.Split(cell, separator)
}

func (e *entry) setFolder(like vault.Field, cell string) {
	e.Folder = []string{cell}
	separator := e.list.dialect.folderSeparator
	if separator == "" {
		return
	}
	levels := e.split(strings.TrimPrefix(cell, separator), separator)
	if len(levels) > 1 && slices.Contains(levels, "") {
		e.keepWhole(like, cell)
	}
	e.Folder = slices.DeleteFunc(levels, isEmpty)
}

func (e *entry) setStatus(like vault.Field, cell string) {
	state, isUnverified := strings.CutSuffix(cell, "unverified")
	e.Unverified = isUnverified
	switch known := vault.State(strings.TrimSpace(state)); known {
	case "", vault.History, vault.Deleted:
		e.State = known
	default:
		e.add(like, cell)
	}
}

func (e *entry) addTime(c column, cell string) time.Time {
	parsed := format.ParseTime(cell)
	if count, err := strconv.ParseUint(cell, 10, 64); err == nil && c.unit != 0 {
		parsed = format.UnixTime(count / uint64(time.Second/c.unit))
	}
	like := c.like
	like.Mirrored = !parsed.IsZero()
	if like.Mirrored && c.unit != 0 {
		like.Resolved = parsed.Format(time.RFC3339)
		like.IsResolved = true
	}
	e.add(like, cell)
	return parsed
}

func (e *entry) value(role vault.Role) string { return format.Fields(e.Fields).Peek(role).Value }

// titleFromFields names an entry as a browser does: by its site.
func (e *entry) titleFromFields() string {
	stored := e.value(vault.URL)
	if parsed, err := url.Parse(stored); err == nil && parsed.Host != "" {
		return parsed.Host
	}
	return cmp.Or(stored, e.value(vault.Username))
}

func (e *entry) typeFromFields() string {
	isLogin := func(f vault.Field) bool {
		return f.Role == vault.Password || f.Role == vault.Username || f.Role == vault.URL
	}
	switch {
	case e.value(vault.CardNumber) != "":
		return "card"
	case e.value(vault.Notes) != "" && e.OTP == "" && !slices.ContainsFunc(e.Fields, isLogin):
		return "note"
	}
	return "login"
}

func (e *entry) appendTo(entries []vault.Entry) []vault.Entry {
	e.Type = cmp.Or(e.Type, e.list.dialect.defaultType, e.typeFromFields())
	if e.Type == "login" && e.value(vault.Username) == "" { // its owner signs in with the address
		if at := slices.IndexFunc(e.Fields, func(f vault.Field) bool { return f.Role == vault.Email }); at >= 0 {
			e.Fields[at].Role = vault.Username
		}
	}
	at := len(entries)
	entries = e.AppendTo(entries)
	entries[at].Created = e.created
	entries[at].Modified = e.modified
	return entries
}
