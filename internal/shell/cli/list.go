package cli

import (
	"cmp"
	"context"
	"flag"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/export"
	"rescate/internal/shell/search"
	"rescate/internal/text"
)

var list = Command{
	name: "list", operands: "PATH...", fewest: 1,
	summary: "List a vault's entries and files, with no values",
	details: `It does not read the files, so it does not find damage in them: "open" does.`,
	define: func(flags *flag.FlagSet) action {
		l := &lister{unlocker: newMergingUnlocker(flags)}
		flags.BoolVar(&l.json, "json", false, "print one JSON object")
		flags.StringVar(&l.search, "search", "", "list only the entries and files that have all the words of `TEXT`")
		return l.run
	},
}

type lister struct {
	*unlocker
	json   bool
	search string
}

func (l *lister) run(ctx context.Context, env *Env, paths []string) error {
	opened, outcome := l.open(ctx, env, paths)
	var listed selection
	if opened != nil {
		l.warnOfRepairs(env, opened)
		listed = selectMatches(&opened.Contents, search.ParsePath(l.search))
		if l.search != "" && len(listed.entries)+len(listed.files) == 0 {
			outcome = orDamage(env, fault.Failed("nothing-matches", l.search), outcome)
		}
	}
	report := export.Report{Contents: vault.Contents{Entries: listed.entries, Files: listed.files}}
	if l.json {
		return cmp.Or(l.printJSON(env, report, outcome), outcome)
	}
	out := env.lines()
	for i, entry := range listed.entries {
		out.printf("%s", heading(out.lang, entry, listed.places[i]))
	}
	out.files(report)
	return cmp.Or(out.Flush(), outcome)
}

// A selection is some of a vault's entries, without their values, and some of its files.
type selection struct {
	entries []vault.Entry
	places  []int // of each entry among all of the vault's
	files   []vault.File
}

// selectMatches keeps the entries and files that match, and the attachments of those entries.
func selectMatches(contents *vault.Contents, terms search.Terms) (s selection) {
	takesAll := len(terms) == 0
	matches := func(searched string) bool { return terms.Match(text.Fold(searched)) }
	for i, e := range contents.Entries {
		if takesAll || matches(search.Text(e)) {
			s.entries = append(s.entries, withoutValues(e))
			s.places = append(s.places, i)
		}
	}
	isAttached := format.Attached(s.entries)
	newIndexes := make([]int, len(contents.Files))
	for i, file := range contents.Files {
		if takesAll || isAttached[i] || matches(file.Path) {
			newIndexes[i] = len(s.files)
			s.files = append(s.files, file)
		}
	}
	for _, e := range s.entries {
		for i, attachment := range e.Attachments {
			e.Attachments[i].File = newIndexes[attachment.File]
		}
	}
	return s
}

// withoutValues names what it keeps, so that nothing new in the model is listed by accident.
func withoutValues(e vault.Entry) vault.Entry {
	return vault.Entry{
		Type:          e.Type,
		Title:         e.Title,
		ResolvedTitle: e.ResolvedTitle,
		Folder:        e.Folder,
		State:         e.State,
		Attachments:   slices.Clone(e.Attachments),
		Unverified:    e.Unverified,
		IsVersion:     e.IsVersion,
	}
}
