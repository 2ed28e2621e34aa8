package cli

import (
	"context"
	"errors"
	"flag"
	"io"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

func dispatch(ctx context.Context, env *Env, args []string, commands []Command) (err error) {
	defer fault.CatchPanic(&err)
	switch {
	case len(args) == 0:
		_, _ = io.WriteString(env.Stderr, overview(env.errLang, commands))
		return fault.Usage("no-command")
	case args[0] == "--version" || args[0] == "-version" || args[0] == "version":
		return env.printVersion()
	case slices.Contains([]string{"help", "--help", "-help", "-h"}, args[0]):
		if len(args) == 1 {
			return env.print(overview(env.outLang, commands))
		}
		args = []string{args[1], "--help"}
	}
	at := slices.IndexFunc(commands, func(c Command) bool { return c.name == args[0] })
	if at < 0 {
		return fault.Usage("unknown-command", args[0])
	}
	command := commands[at]
	flags, run := command.newFlags()
	countUses(flags)
	operands, err := parse(flags, args[1:])
	switch {
	case errors.Is(err, flag.ErrHelp):
		return env.print(command.help(env.outLang))
	case err != nil:
		return fault.Usage("bad-flag", err, command.name)
	case !command.takes(len(operands)):
		return fault.Usage("bad-operands", command.name, command.operands)
	}
	env.flagWarnings = overridden(flags, command.name == "compare")
	env.warn(env.flagWarnings...)
	return run(ctx, env, operands)
}

func (c Command) takes(operands int) bool {
	if c.operands == "" {
		return operands == 0
	}
	return operands >= c.fewest && (c.most == 0 || operands <= c.most)
}

// parse takes flags before, between and after the operands, up to a "--".
func parse(flags *flag.FlagSet, args []string) (operands []string, err error) {
	for {
		if err := flags.Parse(args); err != nil {
			return nil, err
		}
		rest := flags.Args()
		taken := len(args) - len(rest)
		flagsHaveEnded := taken > 0 && args[taken-1] == "--"
		if len(rest) == 0 || flagsHaveEnded {
			return append(operands, rest...), nil
		}
		operands = append(operands, rest[0])
		args = rest[1:]
	}
}

func (c Command) newFlags() (*flag.FlagSet, action) {
	flags := flag.NewFlagSet(c.name, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	return flags, c.define(flags)
}

// A repeatable is a flag that collects its values. Any other flag keeps only its last value.
type repeatable []string

func (r *repeatable) String() string { return strings.Join(*r, " ") }

func (r *repeatable) Set(value string) error {
	*r = append(*r, value)
	return nil
}

type counted struct {
	flag.Value
	uses int
}

func (c *counted) Set(value string) error {
	c.uses++
	return c.Value.Set(value)
}

// countUses watches each flag that would drop a value if it were given twice.
func countUses(flags *flag.FlagSet) {
	flags.VisitAll(func(f *flag.Flag) {
		_, isRepeatable := f.Value.(*repeatable)
		placeholder, _ := flag.UnquoteUsage(f)
		if placeholder != "" && !isRepeatable {
			f.Value = &counted{Value: f.Value}
		}
	})
}

// overridden warns of each value that is dropped. Several saves may each need a credential of their own.
func overridden(flags *flag.FlagSet, hasSaves bool) (warnings []vault.Note) {
	if merge := flags.Lookup("merge"); merge != nil && merge.Value.String() == "true" {
		hasSaves = true
	}
	flags.Visit(func(f *flag.Flag) {
		value, isCounted := f.Value.(*counted)
		isOfASave := hasSaves && (f.Name == "passphrase-file" || f.Name == "key-file")
		if isCounted && value.uses > 1 && !isOfASave {
			warnings = append(warnings, fault.Note("flag-repeated", f.Name, value.uses))
		}
	})
	return warnings
}
