package cli

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/merge"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

var compare = Command{
	name: "compare", operands: "PATH...", fewest: 1,
	summary: "Show how several saves of one vault differ",
	details: `It lists what only some saves have, and the fields that differ, with dates.
To read the saves as one vault, add --merge to open, list, get, codes or export.

  rescate compare Passwords.kdbx "Passwords (conflicted copy).kdbx"`,
	define: func(flags *flag.FlagSet) action {
		c := &comparer{unlocker: newUnlocker(flags)}
		flags.BoolVar(&c.json, "json", false, "print one JSON object")
		flags.BoolVar(&c.reveal, "reveal", false, "show the secrets that differ")
		return c.run
	},
}

type comparer struct {
	*unlocker
	json, reveal bool
}

func (c *comparer) run(ctx context.Context, env *Env, paths []string) error {
	joined, outcome := c.openSaves(ctx, env, paths)
	if outcome == nil && len(joined.Saves) < 2 {
		outcome = fault.Usage("nothing-to-compare")
	}
	var err error
	if c.json {
		err = env.printValue(c.asJSON(joined.Comparison, outcome))
	} else if len(joined.Saves) > 1 {
		err = printComparison(env, joined.Comparison, c.reveal)
		if !c.reveal && hasSecretDifference(joined.Comparison) {
			env.say("  ", fault.Note("try-reveal"))
		}
	}
	return cmp.Or(err, outcome)
}

func hasSecretDifference(c merge.Comparison) bool {
	return slices.ContainsFunc(c.Differences, func(d merge.Difference) bool {
		return slices.ContainsFunc(d.Fields, func(field merge.DifferingField) bool { return field.Secret })
	})
}

func printComparison(env *Env, c merge.Comparison, showsSecrets bool) error {
	out := env.lines()
	for i, name := range c.Saves {
		out.printf("[%d] %s", i+1, text.Escape(name))
	}
	for i, d := range c.Differences {
		out.printf("")
		if d.Entry != nil {
			inUse := *d.Entry // each save's own state follows
			inUse.State, inUse.Unverified = "", false
			out.printf("%s", entryLabel(out.lang, inUse, i))
		} else {
			out.printf("%s", text.Escape(d.Path))
		}
		for save, side := range d.Sides {
			out.printf("  [%d] %s", save+1, out.describeSide(side))
		}
		for _, field := range d.Fields {
			out.differingField(field, d.Sides, showsSecrets)
		}
	}
	out.printf("")
	out.printf("%s", out.lang.Note(fault.Note("compared", len(c.Differences), c.Same)))
	return out.Flush()
}

func (l *lines) describeSide(side merge.Side) string {
	if !side.IsThere && side.State != "" {
		return l.lang.Text("deleted for good on {0}", side.Modified.Local().Format(time.DateTime))
	}
	if !side.IsThere {
		return l.lang.Text("NOT in this save")
	}
	date := l.lang.Text("there, with no date")
	if !side.Modified.IsZero() {
		date = l.lang.Text("changed on {0}", side.Modified.Local().Format(time.DateTime))
	}
	marks := stateMarks(l.lang, vault.Entry{State: side.State, Unverified: side.Unverified})
	return strings.Join(append([]string{date}, marks...), ", ")
}

func (l *lines) differingField(field merge.DifferingField, sides []merge.Side, showsSecrets bool) {
	l.printf("  %s:", text.Escape(cmp.Or(l.lang.Label(field.Label), field.Name)))
	for save, value := range field.Values {
		same := field.FirstWithSame(save)
		var shown string
		switch {
		case !sides[save].IsThere:
			continue
		case value == nil || *value == "":
			shown = l.lang.Text("(empty)")
		case same < save:
			shown = l.lang.Text("(as in {0})", fmt.Sprintf("[%d]", same+1))
		case field.Secret && !showsSecrets:
			shown = mask
		default:
			shown = text.Escape(*value)
		}
		l.printf("    [%d] %s", save+1, shown)
	}
}
