// Package cli is the command line. The native command has all of it; the Node
// runner has `open` and `create`, compiled into the page's own wasm.
package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"io/fs"

	"rescate/core/vault"
	"rescate/internal/message"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/progress"
)

// Env is the world that a command runs in.
type Env struct {
	Stdin                              io.Reader
	Stdout, Stderr                     io.Writer
	StdoutIsTerminal, StderrIsTerminal bool
	// Prompt reads a line with no echo. It is nil where there is no terminal.
	Prompt func(ctx context.Context, label string) (string, error)
	// ReadLine reads a line that shows as it is typed. Only the guide needs it.
	ReadLine func(ctx context.Context, label string) (string, error)
	// Stoppable makes Ctrl+C cancel only one long step, and not the whole guide. Call done when the step ends.
	Stoppable func(ctx context.Context) (step context.Context, done func())
	// Language is the system's language. Only a terminal gets it; pipes and files get English.
	Language message.Language
	// Columns is the terminal's width, or 0.
	Columns int
	// Built holds the files that package release names.
	Built fs.FS
	// PageHash gives the SHA-256 of the page, where the page is not in Built.
	PageHash func() string

	flagWarnings     []vault.Note // for JSON output; they have been printed
	wrapAt           int          // the guide's messages fit the window
	status           *statusLine
	outLang, errLang message.Language // of standard output and standard error
}

// A Command is one verb.
type Command struct {
	name, operands, summary, details string
	fewest, most                     int // operands; most is 0 for any number, unless there are none
	// choices lists the values that a flag takes, by its name. Under "" are those of the operand.
	choices map[string][]string
	// define declares the flags, and returns what to run once they are parsed.
	define func(flags *flag.FlagSet) action
}

type action func(ctx context.Context, env *Env, operands []string) error

// All returns the native command's verbs.
func All() []Command {
	return []Command{
		Open, inspect, list, get, codesCommand, cat, compare, exportCommand, Create, pack, stickCommand, verify,
		completionCommand(), manCommand(),
	}
}

var exitStatus = map[vault.Kind]int{
	"":                    0,
	vault.Failed:          1,
	vault.OutOfMemory:     1,
	vault.Cancelled:       1,
	vault.Usage:           2,
	vault.WrongPassphrase: 3,
	vault.Damaged:         4,
	vault.Unsupported:     5,
	vault.Incomplete:      6,
	vault.TooLarge:        7,
}

// Run runs one of commands and returns the exit status.
func Run(ctx context.Context, env Env, args []string, commands ...Command) int {
	return env.run(ctx, func(ctx context.Context) error {
		err := dispatch(ctx, &env, args, commands)
		env.report(err)
		return err
	})
}

func (env *Env) run(ctx context.Context, work func(context.Context) error) int {
	if env.StdoutIsTerminal {
		env.outLang = env.Language
	}
	if env.StderrIsTerminal {
		env.errLang = env.Language
	}
	env.status = &statusLine{w: env.Stderr, lang: env.errLang}
	if env.StderrIsTerminal {
		ctx = progress.With(ctx, env.status.report)
		stop := env.status.start()
		defer stop()
	}
	err := work(ctx)
	return exitStatus[vault.KindOf(err)]
}

func (env *Env) report(err error) {
	if err != nil {
		env.say("rescate: ", fault.NoteOf(err))
	}
	for advice, ok := errors.AsType[advised](err); ok; advice, ok = errors.AsType[advised](advice.error) {
		env.say("  ", advice.next)
	}
}

// advised is a failure together with the advice to add a flag.
type advised struct {
	error
	next vault.Note
}

func (a advised) Unwrap() error { return a.error }

// output returns standard output, once the status line is out of its way.
func (env *Env) output() io.Writer {
	env.status.hide()
	return env.Stdout
}

func (env *Env) print(text string) error {
	_, err := io.WriteString(env.output(), text)
	return err
}

func (env *Env) say(prefix string, note vault.Note) {
	env.sayLine(wrap(prefix+env.errLang.Note(note), "  ", env.wrapAt))
}

func (env *Env) sayLine(line string) {
	env.status.hide()
	_, _ = fmt.Fprintln(env.Stderr, line)
}

func (env *Env) tell(notes ...vault.Note) {
	for _, note := range notes {
		env.say("", note)
	}
}

func (env *Env) warn(notes ...vault.Note) {
	for _, note := range notes {
		env.say(env.errLang.Text("warning: "), note)
	}
}
