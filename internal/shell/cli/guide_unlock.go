package cli

import (
	"cmp"
	"context"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/kit/cards"
	"rescate/internal/merge"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/flow"
	"rescate/internal/shell/inside"
	"rescate/internal/text"
)

// An attempt is all that the guide knows of the chosen vault.
type attempt struct {
	chosen     *core.Vault
	credential core.Credential
	comparison *merge.Comparison // set where several saves are open as one
	usesCards  bool              // the credential is still to be taken from the keyring
	options    core.Options
	pace       flow.Pace
	opened     *core.Opened
	entries    []vault.Entry // those of opened, and after them the details of its folders
	allRows    []row         // of opened; made on first use
	text       string        // all that opened holds, where that is one small text file
	corrected  string        // the right passphrase, after a near miss
	damaged    bool          // damage has been found in what is open

	archive *inside.Archive // set where opened is an archive in the chosen vault
}

func (g *guide) take(v *core.Vault) step {
	g.attempt = attempt{chosen: v}
	g.gap()
	g.tell("Vault: {0}", g.describe(v))
	if v.Info.Guess {
		g.env.say("", fault.Note("guessed"))
	}
	if v.Problem == nil {
		return g.offerCards
	}

	g.fail(v.Problem)
	return g.whatNow(g.answersFor(g.asAttempt().AroundObstacle(), g.offerCards))
}

func (g *guide) asAttempt() flow.Attempt {
	return flow.Attempt{
		Vault:       g.chosen,
		Credential:  g.credential,
		Options:     g.options,
		CanAddFiles: g.canAddFiles(),
		Pace:        g.pace,
	}
}

// answersFor turns offers into a menu. An answer that opens the vault again sets its options, and goes to reopen.
func (g *guide) answersFor(offers []flow.Offer, reopen step) (m menu) {
	for _, offer := range offers {
		withOptions := func() step {
			g.options = offer.Options
			return reopen
		}
		switch offer.Remedy {
		case flow.NearMisses:
			takes := howLong(g.lang, offer.Takes)
			m.add(g.lang.Text("Try near misses: what is one typing mistake away ({0})", takes), withOptions)
		case flow.Repair:
			m.add(g.lang.Text("Repair it, or salvage what survives (your file is not changed)"), withOptions)
		case flow.Salvage:
			m.add(g.lang.Text("Salvage what survives (your file is not changed)"), withOptions)
		case flow.RepairHeader:
			m.add(g.lang.Text("I am sure of it: look for damage in the header"), withOptions)
		case flow.AddCompanion:
			m = append(m, g.companionOffers()...)
		case flow.AddCopy:
			m.add(g.lang.Text("Add another copy"), g.askForCompanion)
		}
	}
	return m
}

// offerCards asks how to open a vault that may be sealed. Cards that have been given open every vault.
func (g *guide) offerCards() step {
	if g.seals == nil || len(g.outer) > 0 {
		return g.askCredential
	}
	if g.keyring != nil {
		g.usesCards = true
		return g.unlock
	}
	g.env.tell(describeCards(g.seals)...)
	m := menu{{g.lang.Text("I know the passphrase"), g.askCredential}, {g.lang.Text("I have cards"), g.takeCards}}
	return g.whatNow(m)
}

func (g *guide) takeCards() step {
	hand := cards.NewHand(g.seals)
	g.gone = g.env.askForCards(g.ctx, hand)
	err := g.long(func(ctx context.Context) (err error) {
		g.keyring, err = hand.Open(ctx)
		return err
	})
	if err != nil && g.gone == nil {
		g.fail(err)
	}
	return g.offerCards
}

func (g *guide) askCredential() step {
	g.usesCards = false
	g.credential.Remembered = ""
	switch g.chosen.Info.Credential {
	case vault.NoCredential:
		return g.unlock
	case vault.Identity:
		return g.askIdentity
	case vault.OpenPGPKey:
		return g.askPrivateKey
	}
	g.askPassphrase()
	if g.chosen.Info.KeyFile {
		g.askKeyFile(g.lang.Text("If this vault has a key file, drag it here. If not, just press Enter: "))
	}
	return g.unlock
}

func (g *guide) askPassphrase() {
	g.tell("Nothing shows as you type. Press Enter when you have finished.")
	g.credential.Passphrase = g.askSecret(passphraseLabel(g.lang, g.chosen.Info))
}

func (g *guide) askIdentity() step {
	g.credential.Passphrase = ""
	g.askKeyFile(g.lang.Text("Drag the identity file here (often key.txt), or just press Enter to type the key: "))
	if g.credential.KeyFile == nil {
		label := g.lang.Text("The key, which starts with AGE-SECRET-KEY and is not shown: ")
		g.credential.Passphrase = g.askSecret(label)
	} else if identityIsLocked(g.ctx, g.chosen, g.credential.KeyFile) {
		g.askPassphrase()
	}
	return g.unlock
}

// askPrivateKey asks for the key only if the vault has none yet, or has refused the last one.
func (g *guide) askPrivateKey() step {
	g.credential.Passphrase = ""
	_, err := g.chosen.Open(g.ctx, g.credential, core.Options{})
	if err != nil && !format.IsKeyFileLocked(err) && !isKind(err, vault.Damaged) {
		path := g.askPath(g.lang.Text("Drag the exported private key here, or the folder .gnupg: "))
		if info, err := os.Stat(path); err == nil && info.IsDir() && g.canAddFiles() {
			g.paths = append(g.paths, path)
			return g.lookInPaths
		}
		if g.credential.KeyFile, err = readKeyFile(path); err != nil {
			g.fail(err)
		}
	}
	if identityIsLocked(g.ctx, g.chosen, g.credential.KeyFile) {
		g.askPassphrase()
	}
	return g.unlock
}

func (g *guide) askIterations() step {
	label := g.lang.Text("The number that was given to -iter (or just Enter for the usual ones): ")
	g.credential.Iterations = g.askCount(label)
	g.credential.Tried = 0
	return g.unlock
}

// askCount takes anything but a number as 0. It allows for marks between the thousands.
func (g *guide) askCount(label string) uint64 {
	digits := text.Without(g.ask(label), func(r rune) bool { return strings.ContainsRune(" .,", r) })
	count, _ := strconv.ParseUint(digits, 10, 64)
	return count
}

// askKeyFile asks until it gets a file that can be read, or none.
func (g *guide) askKeyFile(label string) {
	for {
		keyFile, err := readKeyFile(g.askPath(label))
		if err == nil {
			g.credential.KeyFile = keyFile
			return
		}
		g.fail(err)
	}
}

func (g *guide) unlock() step {
	var opened *core.Opened
	started := time.Now()
	err := g.long(func(ctx context.Context) (err error) {
		if g.usesCards {
			opened, g.credential, err = g.keyring.Open(ctx, g.chosen, g.options)
		} else {
			opened, err = g.chosen.Open(flow.KeepPosition(ctx, &g.credential.Tried), g.credential, g.options)
		}
		return err
	})
	if opened == nil && g.opened == nil {
		g.pace = g.pace.After(g.asAttempt(), time.Since(started))
	}
	return g.afterUnlock(opened, err)
}

func (g *guide) afterUnlock(opened *core.Opened, err error) step {
	if opened != nil {
		return g.welcome(opened, err)
	}
	if g.gone != nil {
		return nil
	}
	if corrected := core.Corrected(err); corrected != "" {
		g.env.tell(fault.Note("found-passphrase"))
		g.corrected = corrected
	}
	g.fail(err)
	if g.opened != nil { // a repair came to nothing
		g.options.Salvage = false
		return g.mainMenu
	}
	if g.credential.Remembered != "" && isKind(err, vault.Cancelled) {
		return g.whatNow(g.waysToSearch(true))
	}
	offers := g.asAttempt().After(err)
	g.options.NearMisses = false // a passphrase that is typed anew is first tried as it is
	return g.whatNow(g.waysOn(err, offers))
}

// waysOn adds "Try again" to the offers. That answer comes first, unless a repair is offered for known damage.
func (g *guide) waysOn(err error, offers []flow.Offer) menu {
	info := g.chosen.Info
	retries := menu{{g.lang.Text("Try again"), g.askCredential}}
	mayBeMistyped := isKind(err, vault.WrongPassphrase) && info.Credential != vault.Identity
	retries.addIf(mayBeMistyped, g.lang.Text("Try again, and show what I type"), func() step {
		g.usesCards = false
		g.credential.Remembered = ""
		g.credential.Passphrase = g.ask(passphraseLabel(g.lang, info))
		return g.unlock
	})
	retries.addIf(mayBeMistyped && info.Iterations, g.lang.Text("Give the count of iterations"), g.askIterations)
	retries.addIf(g.seals != nil && g.keyring == nil && len(g.outer) == 0, g.lang.Text("I have cards"), g.takeCards)
	at := 0
	if len(offers) > 0 && offers[0].Options.Salvage && isKind(err, vault.Damaged) {
		at = 1
	}
	m := slices.Insert(g.answersFor(offers, g.unlock), at, retries...)
	m.addIf(mayBeMistyped, g.lang.Text("I only half remember it"), g.askRemembered)
	g.offerRightPassphrase(&m, func() step { return g.whatNow(m) })
	return m
}

func (g *guide) offerRightPassphrase(m *menu, then step) {
	m.addIf(g.corrected != "", g.lang.Text("Show the right passphrase"), func() step {
		g.println(g.lang.Note(fault.Note("right-passphrase", g.corrected))) // not wrapped: its spaces count
		return then
	})
}

// welcome says what has opened. damage is set if part of the vault is lost.
func (g *guide) welcome(opened *core.Opened, damage error) step {
	g.opened = opened
	g.entries = format.WithFolderDetails(&opened.Contents)
	g.allRows = nil
	g.text = ""
	if content, isText := inside.Text(g.ctx, opened); isText {
		g.text = content
	}
	g.outcome = damage
	g.damaged = damage != nil
	g.corrected = cmp.Or(opened.Corrected, g.corrected)
	settled := g.asAttempt().Settled(opened)
	g.credential, g.options = settled.Credential, settled.Options
	g.gap()
	g.env.warn(opened.Warnings...)
	g.env.warn(opened.Damage...)
	g.unlocker().warnOfRepairs(g.env, opened)
	counts := fault.Note("counts", len(opened.Entries), len(opened.Files))
	g.println(g.lang.Text("The vault is open.") + " " + g.lang.Note(counts))
	return g.mainMenu
}

// unlocker turns the user's answers into the flags that a command would have.
func (g *guide) unlocker() *unlocker {
	return &unlocker{options: g.options, info: g.opened.Info}
}
