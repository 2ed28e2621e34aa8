package cli

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/kit/cards"
	"rescate/internal/kit/release"
	"rescate/internal/message"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/disk"
)

// Main is the native command. On a terminal, with no arguments or with only
// paths, as after a double-click or a drop, it leads the person through.
func Main(ctx context.Context, env Env, args []string) int {
	onTerminal := env.ReadLine != nil && env.StdoutIsTerminal && env.StderrIsTerminal
	namesCommand := len(args) > 0 && isCommand(args[0])
	if !onTerminal || namesCommand || slices.ContainsFunc(args, isFlag) {
		return Run(ctx, env, args, All()...)
	}
	return env.run(ctx, func(ctx context.Context) error {
		if len(args) > 0 && !disk.Exists(args[0]) {
			err := fault.Usage("unknown-command-or-file", args[0])
			env.report(err)
			return err
		}
		env.wrapAt = env.Columns
		g := &guide{ctx: ctx, env: &env, lang: env.Language, paths: args}
		return g.lead()
	})
}

func isFlag(arg string) bool { return strings.HasPrefix(arg, "-") }

func isCommand(name string) bool {
	isVerb := slices.ContainsFunc(All(), func(c Command) bool { return c.name == name })
	return isVerb || name == "help" || name == "version"
}

// A guide asks plain numbered questions. It is a chain of steps, each of which returns the next.
type guide struct {
	ctx  context.Context
	env  *Env
	lang message.Language

	paths    []string      // what the user has named
	vaults   []*core.Vault // found there, or nearby
	findings []*finding    // that the vaults come from
	places   map[*core.Vault]place
	seals    []cards.Seal   // found with them
	keyring  *cards.Keyring // once the user has given enough cards
	attempt
	outer   []attempt // the open vaults that the chosen one lies in, the outermost first
	outcome error     // of the last thing that was tried
	gone    error     // set once the user has pressed Ctrl+C, or closed the terminal
}

// A step returns nil to end.
type step func() step

func (g *guide) lead() error {
	g.tell(
		"Rescate {0} opens encrypted vaults. It never changes them, and nothing leaves this computer.",
		release.Version,
	)
	next := step(g.lookNearby)
	if len(g.paths) > 0 {
		next = g.lookInPaths
	}
	for next != nil && g.gone == nil {
		next = next()
	}
	if g.gone != nil {
		g.env.say("", fault.NoteOf(g.gone))
		return g.gone
	}
	// A window that a double-click opened closes with the program.
	g.gap()
	g.ask(g.lang.Text("Press Enter to finish. Then close this window, if it has shown any secret. "))
	return g.outcome
}

func (g *guide) tell(inEnglish string, args ...any) {
	g.println(wrap(g.lang.Text(inEnglish, args...), "", g.env.wrapAt))
}

func (g *guide) gap() { g.println("") }

// println ignores errors: if the terminal has gone, the next question finds out.
func (g *guide) println(line string) { _ = g.env.print(line + "\n") }

// fail shows a failure, and keeps it for the exit status.
func (g *guide) fail(err error) {
	g.outcome = err
	if g.ctx.Err() == nil {
		g.gap()
		g.env.say("", fault.NoteOf(err))
	}
}

func (g *guide) ask(label string) string { return g.read(g.env.ReadLine, label) }

func (g *guide) askSecret(label string) string { return g.read(g.env.Prompt, label) }

// read returns nothing once the user has gone.
func (g *guide) read(from func(context.Context, string) (string, error), label string) (answer string) {
	if g.gone == nil {
		g.env.status.hide()
		answer, g.gone = from(g.ctx, wrap(label, "", g.env.wrapAt))
	}
	return answer
}

// long runs work that Ctrl+C can cancel without ending the guide.
func (g *guide) long(work func(ctx context.Context) error) (err error) {
	if g.gone != nil {
		return g.gone
	}
	ctx, done := g.env.Stoppable(g.ctx)
	defer done()
	defer fault.CatchPanic(&err)
	return work(ctx)
}

// A menu is a question's answers, in order.
type menu []answer

type answer struct {
	label string
	next  step
}

func (m *menu) add(label string, next step) { *m = append(*m, answer{label, next}) }

func (m *menu) addIf(offered bool, label string, next step) {
	if offered {
		m.add(label, next)
	}
}

// choose asks until it gets one of the menu's numbers.
func (g *guide) choose(question string, m menu) step {
	g.gap()
	g.println(question)
	for i, each := range m {
		g.println(wrap("  "+strconv.Itoa(i+1)+". "+each.label, "     ", g.env.wrapAt))
	}
	for g.gone == nil {
		typed := g.ask(g.lang.Text("Type a number from 1 to {0}, and press Enter: ", len(m)))
		if at, valid := position(typed, len(m)); valid {
			return m[at].next
		}
	}
	return nil
}

// position turns a typed number from 1 to count into an index.
func position(typed string, count int) (at int, valid bool) {
	number, err := strconv.Atoi(strings.Trim(typed, " \t."))
	return number - 1, err == nil && number >= 1 && number <= count
}

// whatNow adds the answers that leave this vault, and then asks.
func (g *guide) whatNow(m menu) step {
	g.offerWayOut(&m)
	m.add(g.lang.Text("Open another vault"), g.chooseVault)
	m.add(g.lang.Text("Quit"), nil)
	return g.choose(g.lang.Text("What now?"), m)
}

func isKind(err error, kind vault.Kind) bool { return vault.KindOf(err) == kind }
