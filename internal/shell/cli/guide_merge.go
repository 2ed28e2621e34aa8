package cli

import (
	"context"
	"strconv"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/flow"
)

// offerToMerge adds one answer for each group of vaults that may be saves of one.
func (g *guide) offerToMerge(m *menu) {
	for _, group := range flow.Groups(g.vaults) {
		var saves []*core.Vault
		var numbers []string
		for _, place := range group.Places {
			saves = append(saves, g.vaults[place])
			numbers = append(numbers, strconv.Itoa(place+1))
		}
		label := g.lang.Text("Open {0} as one: they look like saves of one vault", strings.Join(numbers, ", "))
		if !group.AreAlike {
			label = g.lang.Text("Open {0} as one, if they are saves of one vault", strings.Join(numbers, ", "))
		}
		m.add(label, func() step {
			together := &flow.Together{}
			for _, found := range g.findings {
				for _, file := range flow.RuinedSaves(found.Unused(), saves) {
					together.LeaveOut(file.Name, file.Reason)
				}
			}
			return g.openSaves(saves, together)
		})
	}
}

// openSaves opens the first of saves with what is known, and then goes on to the rest.
func (g *guide) openSaves(saves []*core.Vault, together *flow.Together) step {
	if len(saves) == 0 {
		return g.joinSaves(together)
	}
	g.attempt = attempt{chosen: saves[0]}
	err := g.long(func(ctx context.Context) error { return together.Open(ctx, saves[0]) })
	if isKind(err, vault.WrongPassphrase) {
		return g.askForSave(saves, together)
	}
	return g.afterSave(saves, together, err)
}

func (g *guide) askForSave(saves []*core.Vault, together *flow.Together) step {
	g.gap()
	g.askCredential()
	return g.retrySave(saves, together)
}

func (g *guide) retrySave(saves []*core.Vault, together *flow.Together) step {
	err := g.long(func(ctx context.Context) error { return together.OpenWith(ctx, saves[0], g.credential) })
	return g.afterSave(saves, together, err)
}

func (g *guide) afterSave(saves []*core.Vault, together *flow.Together, err error) step {
	wasSearching := together.Options != core.Options{}
	together.Options = core.Options{}
	if wasSearching && isKind(err, vault.Cancelled) && g.gone == nil {
		return func() step { return g.openSaves(saves, together) } // that leads to the same offers again
	}
	if err == nil || g.gone != nil {
		return func() step { return g.openSaves(saves[1:], together) }
	}
	g.tell("Vault: {0}", g.describe(saves[0]))
	g.fail(err)
	attempt := flow.Attempt{Vault: saves[0]}
	withOptions := func() step {
		together.Options = g.options
		if g.credential.Passphrase == "" && g.credential.KeyFile == nil {
			return g.openSaves(saves, together)
		}
		return g.retrySave(saves, together)
	}
	offers := attempt.After(err)
	if saves[0].Problem != nil {
		offers = attempt.AroundObstacle()
	}
	var m menu
	askAgain := func() step { return g.askForSave(saves, together) }
	m.addIf(isKind(err, vault.WrongPassphrase) || isKind(err, vault.Cancelled), g.lang.Text("Try again"), askAgain)
	m = append(m, g.answersFor(offers, withOptions)...)
	m.add(g.lang.Text("Go on without this save"), func() step {
		together.LeaveOut(saves[0].Info.Name, err)
		return g.openSaves(saves[1:], together)
	})
	return g.whatNow(m)
}

func (g *guide) joinSaves(together *flow.Together) step {
	if together.Count() == 0 {
		return g.chooseVault
	}
	var joined flow.Joined
	err := g.long(func(ctx context.Context) (err error) {
		joined, err = together.Join(ctx)
		return err
	})
	if err != nil {
		g.fail(err)
		return g.chooseVault
	}
	g.comparison = &joined.Comparison
	g.options = core.Options{}
	g.gap()
	g.env.say("", fault.Note("merged", len(joined.Saves), len(joined.Differences)))
	return g.welcome(joined.Opened, shortfall(joined, nil))
}

func (g *guide) showComparison(showsSecrets bool) step {
	return func() step {
		g.gap()
		_ = printComparison(g.env, *g.comparison, showsSecrets) // if the terminal has gone, the next question finds out
		if showsSecrets || !hasSecretDifference(*g.comparison) {
			return g.mainMenu
		}
		return g.choose(g.lang.Text("What now?"), menu{
			{g.lang.Text("Show the secrets that differ"), g.showComparison(true)},
			{g.lang.Text("Back to the menu"), g.mainMenu},
		})
	}
}
