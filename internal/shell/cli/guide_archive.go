package cli

import (
	"context"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
	"rescate/internal/shell/inside"
)

// browse shows an archive in the place of the open vault, which it keeps to come back to.
func (g *guide) browse(index int) step {
	var archive *inside.Archive
	err := g.long(func(ctx context.Context) (err error) {
		archive, err = inside.List(ctx, g.opened, index)
		return err
	})
	if err != nil {
		return g.after(err, g.mainMenu)
	}
	listed := archive.Listed
	g.outer = append(g.outer, g.attempt)
	g.attempt = attempt{chosen: g.chosen, options: g.options, archive: archive, opened: listed, entries: listed.Entries}
	g.gap()
	g.env.warn(slices.Concat(listed.Warnings, listed.Damage)...)
	if len(listed.Damage) > 0 {
		g.damaged = true
		g.outcome = extract.Shortfall(&listed.Contents)
	}
	g.tell("Files in {0}: {1}.", listed.Info.Name, len(listed.Files))
	return g.mainMenu
}

func (g *guide) findVaultsInArchive() step {
	var found *core.Found
	err := g.long(func(ctx context.Context) (err error) {
		found, err = g.archive.Vaults(ctx)
		return err
	})
	switch {
	case isKind(err, vault.Unsupported): // that is an answer, and no failure
		g.gap()
		g.env.tell(fault.NoteOf(err))
		return g.mainMenu
	case err != nil:
		return g.after(err, g.mainMenu)
	}
	return g.chooseInner(found)
}

// openVault returns what is open, or for an archive, the vault that it lies in.
func (g *guide) openVault() *core.Opened {
	at := g.attempt
	for outer := len(g.outer) - 1; at.archive != nil; outer-- {
		at = g.outer[outer]
	}
	return at.opened
}

// unlockAgain leaves any archive, because its list comes from the vault as it was opened before.
func (g *guide) unlockAgain() step {
	options := g.options
	for g.archive != nil {
		g.goOut()
	}
	g.options = options
	return g.unlock
}
