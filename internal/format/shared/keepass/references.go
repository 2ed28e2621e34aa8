package keepass

import (
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// A place is one field of one entry.
type place struct {
	entry int
	field string
}

// A resolution is a text with its placeholders filled in, and what was met on the way.
type resolution struct {
	text    string
	secret  bool // some of it comes from a secret
	dangles bool // a reference leads nowhere, and stays as it is
	notRun  bool // a placeholder would run something, or depends on the moment, and stays as it is
	endless bool // references go in a circle, or past a limit, so text is of no use
}

func (r *resolution) include(part resolution) {
	r.secret = r.secret || part.secret
	r.dangles = r.dangles || part.dangles
	r.notRun = r.notRun || part.notRun
	r.endless = r.endless || part.endless
}

type resolver struct {
	entries []vault.Entry
	search  searcher
	known   map[place]resolution
	depth   int
	growth  int
}

// resolveReferences fills in the resolved value of each field and title that has placeholders.
// It warns of those that it cannot fill in, except in entries that are no longer in use.
func resolveReferences(entries []vault.Entry) (warnings []vault.Note) {
	r := resolver{entries: entries, search: newSearcher(entries), known: map[place]resolution{}}
	for i := range entries {
		e := &entries[i]
		if e.Type == folderNote {
			continue
		}
		title := r.field(i, "Title")
		if title.text != e.Title && !title.secret && !title.endless {
			e.ResolvedTitle = title.text
		}
		warnings = warn(warnings, *e, vault.Field{Name: "Title"}, title)
		for j := range e.Fields {
			field := &e.Fields[j]
			if !field.Minor && !field.Mirrored && strings.Contains(field.Value, "{") {
				resolved := r.expand(i, field.Value)
				apply(field, resolved)
				warnings = warn(warnings, *e, *field, resolved)
			}
		}
	}
	return warnings
}

func apply(field *vault.Field, resolved resolution) {
	if resolved.endless || resolved.text == field.Value {
		return
	}
	field.Resolved = resolved.text
	field.IsResolved = true
	field.Secret = field.Secret || resolved.secret
}

func warn(warnings []vault.Note, e vault.Entry, field vault.Field, resolved resolution) []vault.Note {
	signsIn := field.Role == vault.Username || field.Role == vault.Password
	switch {
	case e.State != "":
	case resolved.endless:
		return append(warnings, fault.Note("reference-endless", e.Title, field.Name))
	case resolved.dangles:
		return append(warnings, fault.Note("reference-dangles", e.Title, field.Name))
	case resolved.notRun && signsIn:
		return append(warnings, fault.Note("placeholder-not-run", e.Title, field.Name))
	}
	return warnings
}

// field resolves an entry's field by its name, once however often it is referred to.
func (r *resolver) field(entry int, name string) resolution {
	stored, _ := storedField(&r.entries[entry], name)
	if !strings.Contains(stored.Value, "{") {
		return resolution{text: stored.Value, secret: stored.Secret}
	}
	at := place{entry, name}
	if known, found := r.known[at]; found {
		return known
	}
	if r.depth == limit.ReferenceDepth {
		return resolution{endless: true}
	}
	r.known[at] = resolution{endless: true} // what a reference finds that comes back round to this field
	r.depth++
	resolved := r.expand(entry, stored.Value)
	r.depth--
	resolved.secret = resolved.secret || stored.Secret
	r.known[at] = resolved
	return resolved
}

// storedField prefers the very name to one in another case.
func storedField(e *vault.Entry, name string) (field vault.Field, found bool) {
	if name == "Title" {
		return vault.Field{Value: e.Title}, true
	}
	_, isStandard := standardFields[name]
	for _, other := range e.Fields {
		switch {
		case other.Minor || other.Mirrored: // not one of the entry's strings
		case other.Name == name:
			return other, true
		case !found && !isStandard && strings.EqualFold(other.Name, name):
			field, found = other, true
		}
	}
	return field, found
}

// expand fills placeholders in from the innermost outwards. What it has filled in is not searched for more.
func (r *resolver) expand(entry int, stored string) (whole resolution) {
	const longestPlaceholder = 1024
	var out []byte
	var openings []int
	for i := range len(stored) {
		out = append(out, stored[i])
		if stored[i] == '{' {
			openings = append(openings, len(out)-1)
		}
		if stored[i] != '}' || len(openings) == 0 {
			continue
		}
		start := openings[len(openings)-1]
		openings = openings[:len(openings)-1]
		if len(out)-start > longestPlaceholder {
			continue
		}
		part, filled := r.placeholder(entry, string(out[start+1:len(out)-1]))
		whole.include(part)
		if !filled {
			continue
		}
		if whole.endless || r.growth+len(part.text) > limit.ReferenceGrowth {
			return resolution{endless: true}
		}
		r.growth += len(part.text)
		out = append(out[:start], part.text...)
	}
	whole.text = string(out)
	return whole
}
