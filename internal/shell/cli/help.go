package cli

import (
	"flag"
	"fmt"
	"strings"

	"rescate/internal/message"
)

func overview(lang message.Language, commands []Command) string {
	var out strings.Builder
	const columns = 80
	intro := lang.Text(
		"Rescate recovers the contents of encrypted vaults, offline: {0}. It never changes a vault.", lang.Formats())
	fmt.Fprintf(&out, "%s\n\n%s\n\n", wrap(intro, "", columns), lang.Text("Usage: rescate COMMAND [FLAGS] ..."))
	for _, command := range commands {
		fmt.Fprintf(&out, "  %-8s %s\n", command.name, lang.Text(command.summary))
	}
	if len(commands) > 1 { // the Node runner has no guide
		out.WriteString(
			lang.Text("\nOn a terminal, \"rescate\" alone, or \"rescate PATH\", leads you through with questions.\n"),
		)
	}
	out.WriteString(lang.Text(`
Start with "rescate open PATH". "rescate COMMAND --help" explains each command,
and "rescate --version" names the release.

Exit status:
  0  all recovered; no check failed      4  damaged; what is intact was recovered
  1  reading, writing or memory failed   5  not a vault, or one that is not supported
  2  wrong usage                         6  a companion file is missing
  3  wrong passphrase                    7  past a limit
`))
	return out.String()
}

func (c Command) help(lang message.Language, flags *flag.FlagSet) string {
	var out strings.Builder
	out.WriteString(lang.Text("Usage: rescate {0} [FLAGS] {1}", c.name, c.operands))
	fmt.Fprintf(&out, "\n\n%s.\n%s\n\n%s\n", lang.Text(c.summary), lang.Text(c.details), lang.Text("Flags:"))
	flags.VisitAll(func(f *flag.Flag) {
		translated := *f
		translated.Usage = lang.Text(f.Usage)
		value, usage := flag.UnquoteUsage(&translated)
		fmt.Fprintf(&out, "  %-25s %s\n", strings.TrimSpace("--"+f.Name+" "+value), usage)
	})
	return out.String()
}
