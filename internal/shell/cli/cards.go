package cli

import (
	"context"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/kit/cards"
	"rescate/internal/outcome/fault"
)

func describeCards(seals []cards.Seal) []vault.Note {
	if seals == nil {
		return nil
	}
	return []vault.Note{fault.Note("has-cards", seals[0].Needed, seals[0].Total, seals[0].Mark)}
}

// offerCards comes before the question for a passphrase.
func (env *Env) offerCards(seals []cards.Seal) {
	if seals != nil && env.Prompt != nil {
		env.tell(describeCards(seals)...)
		env.say("  ", fault.Note("enter-for-cards"))
	}
}

// cardsFor opens a seal, if what the user gave as a credential is cards or asks for them. Otherwise it returns nothing.
func (env *Env) cardsFor(
	ctx context.Context, seals []cards.Seal, c core.Credential, wasAsked bool,
) (*cards.Keyring, error) {
	canAsk := wasAsked && seals != nil && env.Prompt != nil
	wantsCards := canAsk && c.Passphrase == "" && c.KeyFile == nil
	if !wantsCards && !cards.LookLikeCards(c.Passphrase) {
		return nil, nil
	}
	if seals == nil {
		return nil, fault.RuleOut(fault.AnyRemedy, fault.Incomplete("cards-without-seal"))
	}
	hand := cards.NewHand(seals)
	env.warn(hand.AddAll(c.Passphrase)...)
	if canAsk {
		if err := env.askForCards(ctx, hand); err != nil {
			return nil, err
		}
	}
	return hand.Open(ctx)
}

// askForCards asks until there are enough, or the user gives an empty line.
func (env *Env) askForCards(ctx context.Context, hand *cards.Hand) error {
	read := env.ReadLine // twenty words are too many to type blind
	if read == nil {
		read = env.Prompt
	}
	env.say("", fault.Note("type-cards", cards.WordsOnACard))
	for hand.Lacking() > 0 {
		env.status.hide()
		typed, err := read(ctx, env.errLang.Text("A card’s words (or just Enter to stop): "))
		if err != nil || typed == "" {
			return err
		}
		if err := hand.Add(typed); err != nil {
			env.report(err)
		} else {
			env.say("", hand.Progress())
		}
	}
	return nil
}
