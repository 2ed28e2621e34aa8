package cli

import (
	"cmp"
	"context"
	"flag"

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
			var report export.Report
			opened, err := u.open(ctx, env, paths)
			if opened != nil {
				u.warnOfRepairs(env, opened)
				report.Files = opened.Files
				for _, entry := range opened.Entries {
					entry.Fields, entry.OTP = nil, ""
					report.Entries = append(report.Entries, entry)
				}
			}
			if *asJSON {
				return cmp.Or(u.printJSON(env, report, err), err)
			}
			out := env.lines()
			for i, entry := range report.Entries {
				out.printf("%s", heading(out.lang, entry, i))
			}
			out.files(report)
			return cmp.Or(out.Flush(), err)
		}
	},
}
