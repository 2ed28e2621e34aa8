package cli

import (
	"context"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/shell/inside"
	"rescate/internal/text"
	"rescate/internal/work/progress"
)

// offerInner adds answers if a file is a vault itself, or an archive.
func (g *guide) offerInner(m *menu, index int) {
	var holdsVault, holdsArchive bool
	_ = g.long(func(ctx context.Context) error { // if this fails, nothing is offered
		holdsVault = inside.HoldsVault(progress.With(ctx, nil), g.opened, index)
		holdsArchive = inside.HoldsArchive(ctx, g.opened, index)
		return nil
	})
	name := g.opened.Files[index].Path
	m.addIf(holdsVault, g.lang.Text("Open this vault: {0}", name), func() step { return g.enter(index) })
	m.addIf(holdsArchive, g.lang.Text("Show the files in {0}", name), func() step { return g.browse(index) })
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
	return g.chooseInner(found)
}

func (g *guide) chooseInner(found *core.Found) step {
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
	m.add(g.lang.Text("Back to {0}", g.outer[last].opened.Info.Name), func() step {
		g.goOut()
		return g.mainMenu
	})
}

func (g *guide) goOut() {
	last := len(g.outer) - 1
	g.attempt, g.outer = g.outer[last], g.outer[:last]
}

// canAddFiles reports whether the vault was found among paths that the user has named.
func (g *guide) canAddFiles() bool { return len(g.paths) > 0 && len(g.outer) == 0 }

func (g *guide) showText() step {
	g.printText(g.opened.Files[0], g.text)
	return g.mainMenu
}

// offerText adds an answer if a file is a small text.
func (g *guide) offerText(m *menu, file vault.File, back step) {
	content, isText := inside.TextOf(g.ctx, file)
	m.addIf(isText, g.lang.Text("Show the text"), func() step {
		g.printText(file, content)
		return g.orBack(nil, back)
	})
}

func (g *guide) printText(file vault.File, content string) {
	out := g.env.lines()
	out.printf("\n%s", g.fileLabel(file))
	for line := range strings.Lines(content) {
		columns := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		for i, column := range columns {
			columns[i] = text.Escape(column)
		}
		out.printf("  | %s", strings.Join(columns, "\t"))
	}
	_ = out.Flush() // as in println
}
