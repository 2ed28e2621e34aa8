package cli

import (
	"flag"
	"fmt"
	"strings"
)

const introduction = `Rescate recovers the contents of encrypted vaults, offline: Selvum, Fordan,
Locksum, APM, DVault, KeePass, Bitwarden, Aegis and age. It never changes a vault.

Usage: rescate COMMAND [FLAGS] ...

`

const conclusion = `
Start with "rescate open PATH". "rescate COMMAND --help" explains each command,
and "rescate --version" names the release.

Exit status:
  0  all recovered and authenticated     4  damaged; what is intact was recovered
  1  reading, writing or memory failed   5  not a vault, or one that is not supported
  2  wrong usage                         6  a companion file is missing
  3  wrong passphrase                    7  past a limit
`

func overview(commands []Command) string {
	var out strings.Builder
	for _, command := range commands {
		fmt.Fprintf(&out, "  %-8s %s\n", command.name, command.summary)
	}
	return introduction + out.String() + conclusion
}

func (c Command) help(flags *flag.FlagSet) string {
	var out strings.Builder
	fmt.Fprintf(&out, "Usage: rescate %s [FLAGS] %s\n\n%s.\n%s\n\nFlags:\n", c.name, c.operands, c.summary, c.details)
	flags.VisitAll(func(f *flag.Flag) {
		value, usage := flag.UnquoteUsage(f)
		fmt.Fprintf(&out, "  %-25s %s\n", strings.TrimSpace("--"+f.Name+" "+value), usage)
	})
	return out.String()
}
