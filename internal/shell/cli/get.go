package cli

import (
	"cmp"
	"context"
	"flag"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/search"
	"rescate/internal/text"
)

var get = Command{
	name: "get", operands: "PATH SEARCH", fewest: 2, most: 2,
	summary: "Print one value of one entry, for a script",
	details: `SEARCH must match one entry in use: by all of its words, or by its whole title.
With no match, or with several, nothing is printed.

  rescate get Passwords.kdbx "my bank"
  rescate get --field username Passwords.kdbx "my bank"`,
	define: func(flags *flag.FlagSet) action {
		g := &getter{unlocker: newUnlocker(flags)}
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
	typed := operands[1]
	if len(search.Parse(typed)) == 0 { // a script's variable may be unset
		return fault.Usage("search-empty")
	}
	opened, damage := g.open(ctx, env, operands[:1])
	if opened == nil {
		return damage
	}
	g.warnOfRepairs(env, opened)
	damage = g.advise(damage)

	entry, err := onlyMatch(env, opened.Entries, typed)
	if err != nil {
		return orDamage(env, err, damage)
	}
	value, err := valueOf(entry, g.field)
	if err != nil {
		return orDamage(env, err, damage)
	}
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
	matches, old := search.InUse(entries, typed)
	switch {
	case len(matches) == 1:
		return entries[matches[0]], nil
	case len(matches) == 0 && old > 0:
		return vault.Entry{}, fault.Failed("only-old-match", typed, old)
	case len(matches) == 0:
		return vault.Entry{}, fault.Failed("no-match", typed)
	}
	const mostListed = 10
	for _, i := range matches[:min(len(matches), mostListed)] {
		env.sayLine("  " + entryLabel(env.errLang, entries[i], i))
	}
	return vault.Entry{}, fault.Usage("several-match", typed, len(matches))
}

// valueOf takes the first field with that role, or else the one field with that name or label.
func valueOf(entry vault.Entry, wanted string) (string, error) {
	isWanted := func(name string) bool { return name != "" && text.Fold(name) == text.Fold(wanted) }
	var exact, alike, names []string
	for _, field := range entry.Fields {
		switch {
		case field.Text() == "":
			continue
		case field.Role != "" && strings.EqualFold(string(field.Role), wanted):
			return field.Text(), nil
		case field.Name == wanted:
			exact = append(exact, field.Text())
		case isWanted(field.Name), isWanted(field.Label):
			alike = append(alike, field.Text())
		}
		names = append(names, cmp.Or(field.Label, field.Name))
	}
	values := exact
	if values == nil {
		values = alike
	}
	switch {
	case names == nil:
		return "", fault.Failed("no-values", entry.Name())
	case values == nil:
		return "", fault.Failed("no-such-field", entry.Name(), wanted, strings.Join(names, ", "))
	case len(slices.Compact(values)) > 1:
		return "", fault.Usage("several-fields", entry.Name(), wanted)
	}
	return values[0], nil
}

// escapeLines keeps a value's line ends, and escapes all else that a terminal would obey.
func escapeLines(value string) string {
	lines := strings.Split(value, "\n")
	for i, line := range lines {
		lines[i] = text.Escape(line)
	}
	return strings.Join(lines, "\n")
}
