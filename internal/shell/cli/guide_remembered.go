package cli

import (
	"context"
	"strings"

	"rescate/core"
	"rescate/internal/outcome/limit"
	"rescate/internal/shell/flow"
)

func (g *guide) askRemembered() step {
	g.gap()
	g.tell("Type each passphrase that it may be, one on a line. What you type is shown, and is not saved.")
	g.tell("Put a space between words, and ? for a character that you have forgotten. End with an empty line.")
	var lines []string
	for len(lines) < limit.RememberedLines {
		line := g.ask(g.lang.Text("Line {0}: ", len(lines)+1))
		if strings.TrimSpace(line) == "" {
			break
		}
		lines = append(lines, line)
	}
	if lines == nil {
		return g.askCredential
	}
	g.usesCards = false
	g.options.NearMisses = false
	g.credential.Remembered = strings.Join(lines, "\n")
	g.credential.Tried = 0
	return g.sampleRemembered
}

func (g *guide) sampleRemembered() step {
	attempt := g.asAttempt()
	tries, notes, err := attempt.CountRemembered()
	if err != nil {
		g.fail(err)
		return g.whatNow(g.waysToSearch(false))
	}
	g.gap()
	g.env.tell(describeTries(tries, g.credential.Tried))
	g.env.warn(notes...)

	var sample *flow.Sample
	var opened *core.Opened
	err = g.long(func(ctx context.Context) (err error) {
		sample, opened, err = attempt.SampleRemembered(flow.KeepPosition(ctx, &g.credential.Tried))
		return err
	})
	if sample == nil {
		return g.afterUnlock(opened, err)
	}
	g.println(wrap(describeSample(g.lang, sample), "", g.env.wrapAt))
	start := menu{{g.lang.Text("Start (Ctrl+C stops it, and you can go on later)"), g.unlock}}
	return g.whatNow(append(start, g.waysToSearch(false)...))
}

func (g *guide) waysToSearch(canGoOn bool) (m menu) {
	m.addIf(canGoOn, g.lang.Text("Go on with the search"), g.unlock)
	m.add(g.lang.Text("Go on from where an earlier search stopped"), g.askTried)
	m.add(g.lang.Text("Type other lines"), g.askRemembered)
	m.add(g.lang.Text("Try one passphrase"), g.askCredential)
	return m
}

func (g *guide) askTried() step {
	g.credential.Tried = int(g.askCount(g.lang.Text("How many tries had it made? ")))
	return g.sampleRemembered
}
