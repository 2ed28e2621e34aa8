package cli

import (
	"context"
	"flag"
	"io"
	"os"
	"path/filepath"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/kit/cards"
	"rescate/internal/kit/stick"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/disk"
	"rescate/internal/shell/cardsheet"
)

// A sealer is the flags and the steps that make cards, or seal the vaults again for cards that exist.
type sealer struct {
	keychain
	shares, cardsFile string
	holders           repeatable
	sealsAgain        bool

	deal    cardsheet.Deal // it has cards once they have been made
	newSeal *cards.Seal
}

func (s *sealer) define(flags *flag.FlagSet) {
	flags.StringVar(&s.shares, "shares", "", "make cards for the family, by a `RULE` such as 2-of-3")
	flags.StringVar(&s.cardsFile, "cards", "", "write the cards to `F`: a page to print, or with .txt one share a line")
	flags.Var(&s.holders, "holder", "print `NAME` on the next card; give it once for each card")
	flags.BoolVar(&s.sealsAgain, "seal", false, "seal the vaults' passphrases again, for the cards that exist")
	flags.Var(&s.passphraseFiles, "passphrase-file",
		"for sealing, read a passphrase or cards from `F`; it can be repeated")
	flags.Var(&s.keyFiles, "key-file", "for sealing, use the key file or identity file `F`; it can be repeated")
}

func (s *sealer) isSealing() bool { return s.shares != "" || s.sealsAgain }

// checkFlags fails before any passphrase is asked for. target is the stick's folder, or the kit.
func (s *sealer) checkFlags(target string) (err error) {
	if s.shares == "" {
		hasCredentials := len(s.passphraseFiles)+len(s.keyFiles) > 0
		if s.cardsFile != "" || len(s.holders) > 0 || hasCredentials && !s.sealsAgain {
			return fault.Usage("cards-need-shares")
		}
		return nil
	}
	if s.deal.Rule, err = cards.ParseRule(s.shares); err != nil {
		return err
	}
	s.deal.Holders = s.holders
	switch {
	case s.sealsAgain:
		return fault.Usage("shares-or-seal")
	case s.cardsFile == "":
		return fault.Usage("shares-need-cards")
	case len(s.holders) > 0 && len(s.holders) != s.deal.Total:
		return fault.Usage("holders-count", len(s.holders), s.deal.Total)
	case isWithin(target, s.cardsFile), stick.IsOnAStick(s.cardsFile):
		return fault.Usage("cards-on-stick", s.cardsFile)
	}
	return disk.CheckNew(s.cardsFile)
}

// isWithin reports whether name is target or lies under it. Neither need exist.
func isWithin(target, name string) bool {
	absoluteTarget, _ := filepath.Abs(target) // these fail only without a current folder
	absoluteName, _ := filepath.Abs(name)
	relative, err := filepath.Rel(absoluteTarget, absoluteName)
	return err == nil && filepath.IsLocal(relative) || stick.Holds(target, name)
}

// addSeals makes a seal, or keeps those that came with the vaults.
func (s *sealer) addSeals(ctx context.Context, env *Env, c *cargo) error {
	if !s.isSealing() {
		return s.keepSeals(ctx, env, c)
	}
	if err := s.read(ctx, env, c.seals); err != nil {
		return err
	}
	keyring, err := s.chooseKeyring(ctx, env, c.seals)
	if err != nil {
		return err
	}
	var keys []cards.Key
	for i, choice := range c.choices {
		opened, credential, err := s.openToSeal(ctx, env, choice.Vault, c.known)
		var notes []vault.Note
		if opened != nil {
			notes, err = drill(ctx, choice.Vault, opened)
		}
		env.tell(notes...)
		if err != nil {
			env.say("", fault.Note("cannot-seal", choice.Info.Name))
			return err
		}
		keys = append(keys, c.KeyFor(i, opened, credential))
	}
	seal, err := keyring.Seal(ctx, keys)
	if err != nil {
		return err
	}
	s.newSeal = &seal
	c.AddNewSeal(seal)
	return nil
}

func (s *sealer) keepSeals(ctx context.Context, env *Env, c *cargo) error {
	warnings, err := c.KeepSeals(ctx, c.seals)
	if c.seals != nil && err == nil {
		env.say("", fault.Note("cards-kept", c.seals[0].Mark))
		env.warn(warnings...)
	}
	return err
}

func (s *sealer) chooseKeyring(ctx context.Context, env *Env, seals []cards.Seal) (keyring *cards.Keyring, err error) {
	switch {
	case !s.sealsAgain:
		s.deal.Cards, keyring, err = cards.Deal(ctx, s.deal.Rule)
		return keyring, err
	case seals == nil:
		return nil, fault.Usage("no-cards-to-seal-for")
	case s.keyring != nil || s.cardsFailure != nil:
		return s.keyring, s.cardsFailure
	case env.Prompt == nil:
		return nil, fault.Usage("seal-needs-cards")
	}
	s.keyring, err = env.cardsFor(ctx, seals, core.Credential{}, true)
	return s.keyring, err
}

// openToSeal asks only for a passphrase that the earlier seal does not have.
func (s *sealer) openToSeal(
	ctx context.Context, env *Env, v *core.Vault, known map[*core.Vault]core.Credential,
) (opened *core.Opened, credential core.Credential, err error) {
	if credential, isKnown := known[v]; isKnown {
		opened, err = v.Open(ctx, credential, core.Options{})
		return opened, credential, err
	}
	if s.keyring != nil {
		opened, credential, err = s.keyring.Open(ctx, v, core.Options{})
		if !isKind(err, vault.WrongPassphrase) {
			return opened, credential, err
		}
	}
	const tries = 3
	for try := 1; ; try++ {
		opened, credential, err = s.unlock(ctx, env, v)
		mayAskAgain := len(s.passphrases) == 0 && env.Prompt != nil && try < tries
		if !mayAskAgain || !isKind(err, vault.WrongPassphrase) {
			return opened, credential, err
		}
		env.report(err)
	}
}

// withCards writes the cards first, so that no stick is ever left whose cards were lost.
// If the stick or the kit then fails, it removes them.
func (s *sealer) withCards(write func() error) error {
	if s.deal.Cards == nil {
		return write()
	}
	content := strings.Join(s.deal.Cards, "\n") + "\n"
	if !strings.EqualFold(filepath.Ext(s.cardsFile), ".txt") {
		sheets, err := s.deal.Sheets()
		if err != nil {
			return err
		}
		content = cardsheet.HTML(sheets)
	}
	err := disk.StreamNew(s.cardsFile, func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	})
	if err != nil {
		return err
	}
	if err = write(); err != nil {
		os.Remove(s.cardsFile)
	}
	return err
}

// tellOfCards says what has been checked: sealing has drilled every vault, and copying has opened none.
func (s *sealer) tellOfCards(env *Env, target string) {
	switch {
	case s.newSeal == nil:
		env.say("", fault.Note("vaults-not-opened", target))
	case s.sealsAgain:
		env.say("", fault.Note("sealed-again", s.newSeal.Mark))
	default:
		env.tell(fault.Note("cards-written", s.cardsFile, s.deal.Total), fault.Note("cards-limits", s.deal.Needed))
		if s.deal.Needed == s.deal.Total {
			env.warn(fault.Note("cards-none-spare"))
		}
	}
}

// offerToTypeBack catches a bad print while the owner is still here. The stick is made whatever the answer is.
func (s *sealer) offerToTypeBack(ctx context.Context, env *Env, target string) {
	if s.deal.Cards == nil || env.ReadLine == nil || !env.StderrIsTerminal {
		return
	}
	env.sayLine("")
	env.say("", fault.Note("type-cards-back", s.deal.Needed))
	hand := cards.NewHand([]cards.Seal{*s.newSeal})
	if env.askForCards(ctx, hand) != nil || hand.Lacking() > 0 {
		env.say("", fault.Note("cards-not-typed-back", target))
	} else if _, err := hand.Open(ctx); err != nil {
		env.report(err)
	} else {
		env.say("", fault.Note("cards-typed-back"))
	}
}
