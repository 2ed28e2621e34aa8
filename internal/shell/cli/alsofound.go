package cli

import (
	"fmt"
	"strings"

	"rescate/core/vault"
	"rescate/internal/message"
	"rescate/internal/output/export"
	"rescate/internal/text"
)

// mostNamed is how many files of one kind are named in its line.
const mostNamed = 3

// alsoFoundLines gives each kind one line, however many files it has, and under that what to do.
func alsoFoundLines(lang message.Language, groups []vault.Locked, width int) (lines []string) {
	if len(groups) == 0 {
		return nil
	}
	lines = append(lines, wrap(lang.Text("Also found. Rescate does not open these, so keep them:"), "", width))
	for _, group := range groups {
		kind, advice := lang.Locked(group)
		names := text.Escape(strings.Join(group.Names[:min(len(group.Names), mostNamed)], ", "))
		if rest := len(group.Names) - mostNamed; rest > 0 {
			names = lang.Text("{0}, and {1} more", strings.Join(group.Names[:mostNamed], ", "), rest)
		}
		lines = append(lines, fmt.Sprintf("  %s (%d): %s", kind, len(group.Names), names))
		lines = append(lines, wrap("    "+advice, "    ", width))
	}
	return lines
}

func countLocked(groups []vault.Locked) (files int, areAllNamed bool) {
	areAllNamed = true
	for _, group := range groups {
		files += len(group.Names)
		areAllNamed = areAllNamed && len(group.Names) <= mostNamed
	}
	return files, areAllNamed
}

func (l *lines) alsoFound(groups []vault.Locked) {
	for _, line := range alsoFoundLines(l.lang, groups, 0) {
		l.printf("%s", line)
	}
	if _, areAllNamed := countLocked(groups); !areAllNamed {
		l.printf("%s", l.lang.Text("With --json, every file is named."))
	}
}

type lockedDescription struct {
	Kind    string         `json:"kind"`
	Program string         `json:"program"`
	Files   []text.Exact   `json:"files"`
	Reason  export.Message `json:"reason"`
}

func describeLocked(groups []vault.Locked) []lockedDescription {
	described := make([]lockedDescription, len(groups))
	for i, group := range groups {
		described[i] = lockedDescription{Kind: group.Kind, Program: group.Program}
		described[i].Reason = export.MessageOf(group.Reason)
		for _, name := range group.Names {
			described[i].Files = append(described[i].Files, text.Exact(name))
		}
	}
	return described
}

// tellAlsoFound offers the rest of the names, where a kind has more than its line holds.
func (g *guide) tellAlsoFound(groups []vault.Locked, next step) step {
	if len(groups) == 0 {
		return next
	}
	g.gap()
	for _, line := range alsoFoundLines(g.lang, groups, g.env.wrapAt) {
		g.println(line)
	}
	files, areAllNamed := countLocked(groups)
	if areAllNamed {
		return next
	}
	var m menu
	m.add(g.lang.Text("Go on"), next)
	m.add(g.lang.Text("Name all {0} of these files", files), func() step {
		g.nameAll(groups)
		return next
	})
	return g.choose(g.lang.Text("What now?"), m)
}

func (g *guide) nameAll(groups []vault.Locked) {
	for _, group := range groups {
		kind, _ := g.lang.Locked(group)
		g.println(kind)
		for _, name := range group.Names {
			g.println("  " + text.Escape(name))
		}
	}
}
