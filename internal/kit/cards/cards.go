// Package cards lets several people together open a stick whose passphrases are written nowhere.
//
// A random secret is split by SLIP-39, with one share on each card. The secret in hex is the passphrase of the seal:
// a small age file, beside the vaults, that holds their passphrases and key files.
// It is a stored format, described in docs/formats/cards.md: later releases must read all that this one writes.
package cards

import (
	"bytes"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strconv"

	"rescate/internal/crypt"
	"rescate/internal/crypt/slip39"
	"rescate/internal/outcome/fault"
)

const (
	secretSize = 16
	// WordsOnACard is how many words SLIP-39 makes of a secret of that size.
	WordsOnACard = 20
)

// A Rule says how many cards there are, and how many of them open the seal.
type Rule struct{ Needed, Total int }

// UsualRules are those that the page and the guide offer. Each survives the loss of a card.
var UsualRules = []Rule{{2, 3}, {3, 5}, {4, 7}}

// ParseRule reads a rule such as "2-of-3".
func ParseRule(spelling string) (Rule, error) {
	var rule Rule
	if numbers := regexp.MustCompile(`^(\d\d?)-of-(\d\d?)$`).FindStringSubmatch(spelling); numbers != nil {
		rule.Needed, _ = strconv.Atoi(numbers[1]) // both are digits
		rule.Total, _ = strconv.Atoi(numbers[2])
	}
	if rule.Needed < 2 || rule.Needed > rule.Total || rule.Total > slip39.MostShares {
		return Rule{}, fault.Usage("bad-shares", spelling, slip39.MostShares)
	}
	return rule, nil
}

func (r Rule) String() string { return fmt.Sprintf("%d-of-%d", r.Needed, r.Total) }

// A Set is the cards of one secret.
type Set struct {
	Rule
	// Mark is the two words that every card of the set starts with. They tell nothing of the secret.
	Mark string
}

func markOf(share slip39.Share) string { return slip39.Spell(share.Words()[:2]) }

// Deal makes a new secret. It returns the words of each card, and a keyring that is still empty.
func Deal(ctx context.Context, rule Rule) (cards []string, keyring *Keyring, err error) {
	secret := crypt.Random(secretSize)
	shares, err := slip39.Split(ctx, secret, rule.Needed, rule.Total)
	if err != nil {
		return nil, nil, err
	}
	for _, share := range shares {
		cards = append(cards, slip39.Spell(share.Words()))
	}
	keyring = &Keyring{Set: Set{rule, markOf(shares[0])}, secret: secret}
	return cards, keyring, keyring.checkCards(ctx, cards)
}

// checkCards reads every card back from its words, together with the cards that follow it.
func (k *Keyring) checkCards(ctx context.Context, cards []string) error {
	twice := slices.Concat(cards, cards)
	for first := range cards {
		hand := NewHand([]Seal{{Set: k.Set}})
		for _, card := range twice[first : first+k.Needed] {
			if err := hand.Add(card); err != nil {
				return err
			}
		}
		secret, err := hand.combine(ctx)
		if err != nil {
			return err
		}
		if !bytes.Equal(secret, k.secret) {
			return fault.Failed("internal-error", "the cards do not give their secret back")
		}
	}
	return nil
}
