package cli

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"slices"
	"strings"

	"rescate/internal/kit/release"
	"rescate/internal/message"
)

func overview(lang message.Language, commands []Command) string {
	const columns = 80
	var out strings.Builder
	out.WriteString(firstSteps(lang, commands))
	fmt.Fprintf(&out, "\n%s\n\n", lang.Text("Usage: rescate COMMAND [FLAGS] ..."))
	for _, command := range commands {
		fmt.Fprintf(&out, "  %-11s %s\n", command.name, lang.Text(command.summary))
	}
	more := lang.Text(`"rescate COMMAND --help" explains each command. "rescate --version" names the release.`)
	fmt.Fprintf(&out, "\n%s\n", wrap(more, "", columns))
	fmt.Fprintf(&out, "\n%s\n%s", lang.Text("Exit status:"), exitStatuses(lang))
	fmt.Fprintf(&out, "\n%s\n", wrap(description(lang), "", columns))
	return out.String()
}

func firstSteps(lang message.Language, commands []Command) string {
	steps := lang.Text(`To get your secrets back:
  rescate open PATH                 shows what the vault at PATH holds
  rescate open --extract DIR PATH   also saves its files in DIR
`)
	isNative := slices.ContainsFunc(commands, func(c Command) bool { return c.name == "man" })
	if !isNative { // the Node runner has no guide
		return steps
	}
	return steps + lang.Text("  rescate                           on a terminal, leads you through with questions\n")
}

func description(lang message.Language) string {
	purpose := lang.Text("Rescate recovers the contents of encrypted vaults, offline. It never changes a vault.")
	return purpose + " " + lang.Text("It opens {0}.", lang.Formats())
}

func exitStatuses(lang message.Language) string {
	return lang.Text(`  0  all recovered; no check failed      4  damaged; what is intact was recovered
  1  disk, memory or a search failed     5  not a vault, or one that is not supported
  2  wrong usage                         6  a companion file is missing
  3  wrong passphrase                    7  past a limit
`)
}

func (c Command) help(lang message.Language) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s\n\n", lang.Text("Usage: {0}", c.synopsis(lang)))
	fmt.Fprintf(&out, "%s.\n%s\n", lang.Text(c.summary), lang.Text(c.details))
	for i, f := range c.describeFlags(lang) {
		if i == 0 {
			fmt.Fprintf(&out, "\n%s\n", lang.Text("Flags:"))
		}
		fmt.Fprintf(&out, "  %-25s %s\n", f.spelling(), f.usage)
	}
	return out.String()
}

func (c Command) synopsis(lang message.Language) string {
	words := []string{"rescate", c.name}
	if c.describeFlags(lang) != nil {
		words = append(words, lang.Text("[FLAGS]"))
	}
	return strings.TrimSpace(strings.Join(append(words, c.operands), " "))
}

// A flagHelp is what the help, the manual and the completions say of one flag.
type flagHelp struct {
	name, usage string
	placeholder string // for its value, if it takes one
	choices     []string
}

func (f flagHelp) spelling() string { return strings.TrimSpace("--" + f.name + " " + f.placeholder) }

func (c Command) describeFlags(lang message.Language) (described []flagHelp) {
	flags, _ := c.newFlags()
	flags.VisitAll(func(f *flag.Flag) {
		f.Usage = lang.Text(f.Usage)
		placeholder, usage := flag.UnquoteUsage(f)
		described = append(described, flagHelp{f.Name, usage, placeholder, c.choices[f.Name]})
	})
	return described
}

func (env *Env) printVersion() error {
	version := "rescate " + release.Version + "\n"
	hash := env.pageHash()
	if hash == "" {
		return env.print(version)
	}
	lang := env.outLang
	recipe := lang.Text(`To check a copy of the page, compare that with what one of these prints:
  sha256sum {0}                  (Linux)
  shasum -a 256 {0}              (macOS)
  certutil -hashfile {0} SHA256  (Windows)
A personal kit has vaults after the page, so its sum differs. Check it with "rescate verify".
`, release.Page)
	return env.print(version + lang.Text("SHA-256 of its page: {0}", hash) + "\n\n" + recipe)
}

// pageHash returns nothing for a command that was built without its page.
func (env *Env) pageHash() string {
	if env.PageHash != nil {
		return env.PageHash()
	}
	page, err := env.page()
	if err != nil {
		return ""
	}
	return fmt.Sprintf("%x", sha256.Sum256(page))
}
