package cli

import (
	"cmp"
	"context"
	"flag"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/output/export"
)

var list = Command{
	name: "list", operands: "PATH...", fewest: 1,
	summary: "List a vault's entries and files, with no values",
	details: `It does not read the files, so it does not find damage in them: "open" does.`,
	define: func(flags *flag.FlagSet) action {
		u := newUnlocker(flags)
		asJSON := flags.Bool("json", false, "print one JSON object")
		return func(ctx context.Context, env *Env, paths []string) error {
			opened, outcome := u.open(ctx, env, paths)
			var report export.Report
			if opened != nil {
				u.warnOfRepairs(env, opened)
				report = withoutValues(opened)
			}
			var err error
			if *asJSON {
				err = u.printJSON(env, report, outcome)
			} else {
				err = printList(env, report)
			}
			return cmp.Or(err, outcome)
		}
	},
}

// withoutValues names what it keeps, so that nothing new in the model is listed by accident.
func withoutValues(opened *core.Opened) (report export.Report) {
	report.Files = opened.Files
	for _, e := range opened.Entries {
		report.Entries = append(report.Entries, vault.Entry{
			Type:          e.Type,
			Title:         e.Title,
			ResolvedTitle: e.ResolvedTitle,
			Folder:        e.Folder,
			State:         e.State,
			Attachments:   e.Attachments,
			Unverified:    e.Unverified,
			IsVersion:     e.IsVersion,
		})
	}
	return report
}

func printList(env *Env, report export.Report) error {
	out := env.lines()
	for i, entry := range report.Entries {
		out.printf("%s", heading(out.lang, entry, i))
	}
	out.files(report)
	return out.Flush()
}
