package cli

import (
	"context"
	"flag"
	"fmt"
	"strings"

	"rescate/internal/kit/release"
	"rescate/internal/message"
)

// manCommand is a function because it refers to the table of commands, and the table refers to it.
func manCommand() Command {
	return Command{
		name:    "man",
		summary: "Print the manual, as roff",
		details: `"./build.sh install" installs it. To read it now, on Linux:

  rescate man | man -l -`,
		define: func(*flag.FlagSet) action {
			return func(_ context.Context, env *Env, _ []string) error { return env.print(manual(All())) }
		},
	}
}

func manual(commands []Command) string {
	const lang = message.English
	var r roff
	r.macro(`TH RESCATE 1 %s "Rescate %s"`, release.Date, release.Version)
	r.macro("SH NAME")
	r.text("rescate - recover the contents of encrypted vaults, offline")
	r.macro("SH SYNOPSIS")
	r.macro("nf")
	r.text("rescate [PATH...]")
	for _, c := range commands {
		r.text(c.synopsis(lang))
	}
	r.macro("fi")
	r.macro("SH DESCRIPTION")
	r.text(wrap(description(lang), "", 70))
	r.macro("PP")
	r.asItIs(firstSteps(lang, commands))
	r.macro("SH COMMANDS")
	for _, c := range commands {
		r.command(c)
	}
	r.macro("SH EXIT STATUS")
	r.asItIs(exitStatuses(lang))
	return r.String()
}

// roff writes a page with the man macros.
type roff struct{ strings.Builder }

func (r *roff) command(c Command) {
	const lang = message.English
	r.macro("SS %s", escapeRoff(c.synopsis(lang)))
	r.text(c.summary + ".")
	for paragraph := range strings.SplitSeq(c.details, "\n\n") {
		r.macro("PP")
		if strings.HasPrefix(paragraph, " ") { // examples and tables are indented
			r.asItIs(paragraph)
		} else {
			r.text(paragraph)
		}
	}
	for _, f := range c.describeFlags(lang) {
		r.macro("TP")
		r.macro("B %s", escapeRoff(f.spelling()))
		r.text(f.usage)
	}
}

func (r *roff) macro(layout string, args ...any) {
	r.WriteString("." + fmt.Sprintf(layout, args...) + "\n")
}

func (r *roff) text(lines string) {
	for line := range strings.Lines(lines) {
		if strings.HasPrefix(line, ".") {
			r.WriteString(`\&`) // or roff would take the line for a macro
		}
		r.WriteString(escapeRoff(strings.TrimSuffix(line, "\n")) + "\n")
	}
}

func (r *roff) asItIs(lines string) {
	r.macro("nf")
	r.text(lines)
	r.macro("fi")
}

// escapeRoff keeps hyphens, quotes and tildes as they are typed, so that examples can be copied.
func escapeRoff(text string) string {
	return strings.NewReplacer(`\`, `\e`, "-", `\-`, "'", `\(aq`, `"`, `\(dq`, "~", `\(ti`).Replace(text)
}
