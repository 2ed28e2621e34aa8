package cli

import (
	"cmp"
	"context"
	"flag"
	"slices"
	"strings"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/search"
	"rescate/internal/text"
)

var get = Command{
	name: "get", operands: "PATH... SEARCH", fewest: 2,
	summary: "Print one value of one entry, for a script",
	details: `SEARCH must match one entry in use: by all of its words, or by its whole title.
With no match, or with several, nothing is printed.

  rescate get Passwords.kdbx "my bank"
  rescate get --field username Passwords.kdbx "my bank"`,
	choices: map[string][]string{"field": {"password", "username", "url", "notes"}},
	define: func(flags *flag.FlagSet) action {
		g := &getter{unlocker: newMergingUnlocker(flags)}
		flags.StringVar(&g.field, "field", string(vault.Password),
			"print the field with this `NAME`, and not the password")
		return g.run
	},
}

type getter struct {
	*unlocker
	field string
}

func (g *getter) run(ctx context.Context, env *Env, operands []string) error {
	last := len(operands) - 1
	typed := operands[last]
	if len(search.ParsePath(typed)) == 0 { // a script's variable may be unset
		return fault.Usage("search-empty")
	}
	opened, damage := g.open(ctx, env, operands[:last])
	if opened == nil {
		return damage
	}
	g.warnOfRepairs(env, opened)
	damage = g.advise(damage)

	entry, err := onlyMatch(env, opened.Entries, typed)
	if err != nil {
		return orDamage(env, err, damage)
	}
	field, err := fieldOf(entry, g.field)
	if err != nil {
		return orDamage(env, err, damage)
	}
	if isUnresolved(entry, field, opened.Warnings) {
		return orDamage(env, fault.Failed("value-unresolved", entry.Name(), field.Name), damage)
	}
	value := field.Text()
	if entry.Unverified {
		env.warn(fault.Note("value-unverified"))
	}
	if env.StdoutIsTerminal {
		value = escapeLines(value)
	}
	return cmp.Or(env.print(value+"\n"), damage)
}

// orDamage tells of both failures, and returns the damage: it may be why something is not there.
func orDamage(env *Env, err, damage error) error {
	if damage == nil {
		return err
	}
	env.warn(fault.NoteOf(err))
	return damage
}

// onlyMatch returns the one entry in use that a search means. If there are several, it lists them.
func onlyMatch(env *Env, entries []vault.Entry, typed string) (vault.Entry, error) {
	pick := search.PickEntries(entries, typed)
	matches := pick.InUse
	switch {
	case len(matches) == 0 && pick.Old > 0:
		return vault.Entry{}, fault.Failed("only-old-match", typed, pick.Old)
	case len(matches) == 0:
		return vault.Entry{}, fault.Failed("no-match", typed)
	case !pick.IsByTitle && slices.ContainsFunc(entries, hasUnknownTitle): // that may be the one which is meant
		return vault.Entry{}, fault.Failed("no-whole-title", typed)
	case len(matches) == 1 && !pick.IsByTitle:
		env.say("", fault.Note("entry-taken", heading(env.errLang, entries[matches[0]], matches[0])))
	}
	if len(matches) == 1 {
		return entries[matches[0]], nil
	}
	const mostListed = 10
	for _, i := range matches[:min(len(matches), mostListed)] {
		env.sayLine("  " + entryLabel(env.errLang, entries[i], i))
	}
	return vault.Entry{}, fault.Usage("several-match", typed, len(matches))
}

func hasUnknownTitle(e vault.Entry) bool {
	return e.Unverified && strings.ContainsRune(e.Name(), utf8.RuneError)
}

// fieldOf takes the first field with that role, or else the one field with that name or label.
func fieldOf(entry vault.Entry, wanted string) (vault.Field, error) {
	isWanted := func(name string) bool { return name != "" && text.Fold(name) == text.Fold(wanted) }
	var exact, alike []vault.Field
	var names []string
	for _, field := range entry.Fields {
		switch {
		case field.Text() == "":
			continue
		case isWanted(string(field.Role)):
			return field, nil
		case field.Name == wanted:
			exact = append(exact, field)
		case isWanted(field.Name), isWanted(field.Label):
			alike = append(alike, field)
		}
		names = append(names, cmp.Or(field.Label, field.Name))
	}
	fields := exact
	if fields == nil {
		fields = alike
	}
	differs := func(field vault.Field) bool { return field.Text() != fields[0].Text() }
	switch {
	case fields == nil && codes.Has(entry) && slices.ContainsFunc([]string{"otp", "totp", "code"}, isWanted):
		return vault.Field{}, fault.Usage("get-is-no-code", entry.Name())
	case names == nil:
		return vault.Field{}, fault.Failed("no-values", entry.Name())
	case fields == nil:
		return vault.Field{}, fault.Failed("no-such-field", entry.Name(), wanted, strings.Join(names, ", "))
	case slices.ContainsFunc(fields, differs):
		return vault.Field{}, fault.Usage("several-fields", entry.Name(), wanted)
	}
	return fields[0], nil
}

// isUnresolved reports whether a field still has a reference or a placeholder in the place of its real value.
func isUnresolved(entry vault.Entry, field vault.Field, warnings []vault.Note) bool {
	unresolved := []string{"reference-dangles", "reference-endless", "placeholder-not-run"}
	isAboutIt := func(warning vault.Note) bool {
		namesIt := slices.Equal(warning.Args, []string{entry.Title, field.Name})
		return namesIt && slices.Contains(unresolved, warning.Code)
	}
	// Another entry may have the same title, so the value must look unresolved too.
	return strings.Contains(field.Text(), "{") && slices.ContainsFunc(warnings, isAboutIt)
}

// escapeLines keeps a value's line ends, and escapes all else that a terminal would obey.
func escapeLines(value string) string {
	lines := strings.Split(value, "\n")
	for i, line := range lines {
		lines[i] = text.Escape(line)
	}
	return strings.Join(lines, "\n")
}
