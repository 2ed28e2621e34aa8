package cli

import (
	"cmp"
	"context"
	"os"
	"path/filepath"

	"rescate/core"
	"rescate/internal/input/local"
	"rescate/internal/kit/cards"
	"rescate/internal/kit/stick"
	"rescate/internal/output/disk"
	"rescate/internal/text/safename"
)

func (g *guide) stickMenu() step {
	var m menu
	m.add(g.lang.Text("Make a new stick"), g.makeStick)
	m.add(g.lang.Text("Check a stick"), g.checkStick)
	m.add(g.lang.Text("Update a stick"), g.updateStick)
	m.add(g.lang.Text("Open a vault"), g.chooseVault)
	m.add(g.lang.Text("Quit"), nil)
	return g.choose(g.lang.Text("What now?"), m)
}

// askStick suggests the stick that this command runs from. It returns nothing if the user goes back.
func (g *guide) askStick(suggestsOwn bool) string {
	g.gap()
	g.tell("Drag the stick, or its folder, into this window, or type its path.")
	for _, folder := range nearbyFolders() {
		if paths := stick.VaultPaths(folder); paths != nil && suggestsOwn {
			own := filepath.Dir(paths[0])
			return cmp.Or(g.askPath(g.lang.Text("Path (or just Enter for {0}): ", own)), own)
		}
	}
	return g.askPath(g.lang.Text("Path (or just Enter to go back): "))
}

// askPaths asks until it gets an empty line.
func (g *guide) askPaths() (paths []string) {
	for {
		path := g.askPath(g.lang.Text("One file or folder (or just Enter when there are no more): "))
		if path == "" {
			return paths
		}
		if _, err := os.Stat(path); err != nil {
			g.env.report(local.ReadFailure(path, err))
			continue
		}
		paths = append(paths, path)
	}
}

// askYes runs a menu whose answers only set a value.
func (g *guide) askYes(question, yes, no string) (isYes bool) {
	agree := func() step {
		isYes = true
		return nil
	}
	if chosen := g.choose(question, menu{{yes, agree}, {no, nil}}); chosen != nil {
		chosen()
	}
	return isYes
}

func (g *guide) askKeyFileOf(v *core.Vault) []byte {
	g.askKeyFile(g.lang.Text("If {0} has a key file, drag it here. If not, just press Enter: ", v.Info.Name))
	return g.credential.KeyFile
}

// finishStick shows how the work ended.
func (g *guide) finishStick(work func(ctx context.Context) error) step {
	g.gap()
	g.outcome = g.long(work)
	if g.outcome != nil && g.gone == nil {
		g.fail(g.outcome)
	}
	return g.stickMenu
}

func (g *guide) checkStick() step {
	dir := g.askStick(true)
	if dir == "" {
		return g.stickMenu
	}
	v := &verifier{}
	v.askForKeyFile = g.askKeyFileOf
	g.tell("Name the vaults that you use today, to see whether the stick still has them as they are.")
	v.against = g.askPaths()
	v.drill = g.askYes(g.lang.Text("Run the drill too? It opens every vault, and shows no secret."),
		g.lang.Text("Yes, with the passphrases or the cards"), g.lang.Text("No, only the checksums"))
	return g.finishStick(func(ctx context.Context) error { return v.run(ctx, g.env, []string{dir}) })
}

func (g *guide) newPacker() *packer {
	p := &packer{}
	p.askForKeyFile = g.askKeyFileOf
	p.askToLock = func() bool {
		question := g.lang.Text("Some of these files are not encrypted. Lock them, so that they can go on the stick?")
		return g.askYes(question, g.lang.Text("Yes, with a new passphrase"), g.lang.Text("No"))
	}
	return p
}

func (g *guide) makeStick() step {
	dir := g.askStick(false)
	if dir == "" {
		return g.stickMenu
	}
	if stick.IsStick(dir) {
		g.tell("That is a stick already, so it will be updated.")
		return g.updateStickIn(dir)
	}
	g.tell("Name the vaults and the documents that go on it.")
	paths := g.askPaths()
	if paths == nil {
		return g.stickMenu
	}
	p := g.newPacker()
	p.note = g.ask(g.lang.Text("A note for whoever opens it, which is NOT encrypted (or just Enter for none): "))
	fill := g.fillStick(p, dir, paths)
	return g.choose(g.lang.Text("Print cards, so that your family can open it without the passphrase?"),
		append(menu{{g.lang.Text("No cards"), fill}}, g.newCards(p, fill)...))
}

func (g *guide) updateStick() step {
	dir := g.askStick(true)
	if dir == "" {
		return g.stickMenu
	}
	return g.updateStickIn(dir)
}

func (g *guide) updateStickIn(dir string) step {
	g.tell("Name the vaults to renew or to add. The others are kept.")
	p := g.newPacker()
	p.update = true
	fill := g.fillStick(p, dir, g.askPaths())
	m := menu{{g.lang.Text("No cards"), fill}}
	if stick.HasCards(dir) {
		sealAgain := func() step {
			p.sealsAgain = true
			return fill
		}
		m = menu{
			{g.lang.Text("Keep the cards: no vault is new, and no passphrase has changed"), fill},
			{g.lang.Text("Keep the cards, and seal the passphrases again (you need enough cards)"), sealAgain},
		}
	}
	return g.choose(g.lang.Text("And the cards for your family?"), append(m, g.newCards(p, fill)...))
}

func (g *guide) fillStick(p *packer, dir string, paths []string) step {
	return func() step {
		return g.finishStick(func(ctx context.Context) error { return p.fillStick(ctx, g.env, dir, paths) })
	}
}

// newCards returns one answer for each usual rule.
func (g *guide) newCards(p *packer, next step) (m menu) {
	for _, rule := range cards.UsualRules {
		m.add(g.lang.Text("{1} new cards, of which any {0} open it", rule.Needed, rule.Total), func() step {
			p.shares = rule.String()
			for card := 1; card <= rule.Total; card++ {
				p.holders = append(p.holders, g.ask(g.lang.Text("Who will hold card {0}? ", card)))
			}
			home, _ := os.UserHomeDir() // without one, the current folder must do
			name := disk.FreeName(home, func(n int) string { return safename.Numbered("rescate-cards.html", n) })
			p.cardsFile = filepath.Join(home, name)
			return next
		})
	}
	return m
}
