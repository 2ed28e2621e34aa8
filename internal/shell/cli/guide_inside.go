package cli

import (
	"context"
	"strings"

	"rescate/core"
	"rescate/internal/shell/inside"
	"rescate/internal/text"
	"rescate/internal/work/progress"
)

// offerInner adds an answer if a file is a vault itself.
func (g *guide) offerInner(m *menu, index int) {
	holdsVault := false
	_ = g.long(func(ctx context.Context) error { // if this fails, nothing is offered
		holdsVault = inside.HoldsVault(progress.With(ctx, nil), g.opened, index)
		return nil
	})
	label := g.lang.Text("Open this vault: {0}", g.opened.Files[index].Path)
	m.addIf(holdsVault, label, func() step { return g.enter(index) })
}

// enter keeps the open vault, to come back to.
func (g *guide) enter(index int) step {
	var found *core.Found
	err := g.long(func(ctx context.Context) (err error) {
		found, err = inside.Vaults(ctx, g.opened, index)
		return err
	})
	if err != nil {
		return g.after(err, g.mainMenu)
	}
	g.env.warnBriefly(found.Warnings)
	g.outer = append(g.outer, g.attempt)
	if len(found.Vaults) == 1 {
		return g.take(found.Vaults[0])
	}
	var m menu
	for _, v := range found.Vaults {
		m.add(g.describe(v), func() step { return g.take(v) })
	}
	g.offerWayOut(&m)
	return g.choose(g.lang.Text("Which vault?"), m)
}

func (g *guide) offerWayOut(m *menu) {
	last := len(g.outer) - 1
	if last < 0 {
		return
	}
	m.add(g.lang.Text("Back to {0}", g.outer[last].chosen.Info.Name), func() step {
		g.attempt, g.outer = g.outer[last], g.outer[:last]
		return g.mainMenu
	})
}

// canAddFiles reports whether the vault was found among paths that the user has named.
func (g *guide) canAddFiles() bool { return len(g.paths) > 0 && len(g.outer) == 0 }

func (g *guide) showText() step {
	out := g.env.lines()
	out.printf("\n%s", g.fileLabel(g.opened.Files[0]))
	for line := range strings.Lines(g.text) {
		columns := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		for i, column := range columns {
			columns[i] = text.Escape(column)
		}
		out.printf("  | %s", strings.Join(columns, "\t"))
	}
	_ = out.Flush() // as in println
	return g.mainMenu
}
