package cards

import (
	"bytes"
	"cmp"
	"context"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/crypt/slip39"
	"rescate/internal/outcome/fault"
)

// A Hand is the cards that have been given so far.
type Hand struct {
	seals  []Seal // those that the cards may be for
	shares []slip39.Share
}

// NewHand starts to collect the cards for one of seals, which must not be empty.
func NewHand(seals []Seal) *Hand { return &Hand{seals: seals} }

// Add takes the words of one card, or says what is wrong with them. No message repeats a secret word.
func (h *Hand) Add(typed string) error {
	share, err := readCard(typed)
	if err != nil {
		return err
	}
	isForOthers := func(seal Seal) bool { return seal.Mark != markOf(share) || seal.Needed != share.MemberThreshold }
	fitting := slices.DeleteFunc(slices.Clone(h.seals), isForOthers)
	if len(fitting) == 0 {
		return fault.Wrong("card-of-other-set", h.seals[0].Mark)
	}
	for _, held := range h.shares {
		switch {
		case held.MemberIndex != share.MemberIndex:
		case bytes.Equal(held.Value, share.Value):
			return fault.Wrong("card-repeated", share.MemberIndex+1)
		default:
			return fault.Wrong("cards-do-not-fit")
		}
	}
	h.seals = fitting
	h.shares = append(h.shares, share)
	return nil
}

// AddAll takes several cards, each on a line or all in a row. It passes over a card that is wrong, and tells of it.
func (h *Hand) AddAll(typed string) (passedOver []vault.Note) {
	for i, card := range Split(typed) {
		if err := h.Add(card); err != nil {
			passedOver = append(passedOver, fault.Note("card-passed-over", i+1), fault.NoteOf(err))
		}
	}
	return passedOver
}

// Lacking returns how many more cards are needed.
func (h *Hand) Lacking() int {
	return max(h.seals[0].Needed-len(h.shares), 0)
}

// Count returns how many cards have been taken.
func (h *Hand) Count() int { return len(h.shares) }

// Progress tells of the card that was taken last.
func (h *Hand) Progress() vault.Note {
	number := h.shares[len(h.shares)-1].MemberIndex + 1
	if h.Lacking() > 0 {
		return fault.Note("card-taken", number, h.Lacking())
	}
	return fault.Note("card-taken-last", number)
}

func (h *Hand) combine(ctx context.Context) ([]byte, error) {
	if h.Lacking() > 0 {
		return nil, fault.Wrong("cards-too-few", len(h.shares), h.Lacking())
	}
	secret, err := slip39.Combine(ctx, h.shares[:h.seals[0].Needed], "")
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fault.Wrong("cards-do-not-fit"))
	}
	return secret, nil
}

// Open opens the seal with the cards. A stick has its seal twice, and one whole copy is enough.
func (h *Hand) Open(ctx context.Context) (*Keyring, error) {
	secret, err := h.combine(ctx)
	if err != nil {
		return nil, fault.RuleOut(fault.AnyRemedy, err)
	}
	keyring := &Keyring{Set: h.seals[0].Set, secret: secret}
	for _, options := range []core.Options{{}, {Salvage: true}} {
		for _, seal := range h.seals {
			var keys []Key
			keys, err = keyring.readSeal(ctx, seal.File, options)
			keyring.keys = append(keyring.keys, keys...)
		}
		if keyring.keys != nil {
			return keyring, nil
		}
	}
	if kind := vault.KindOf(err); err == nil || kind == vault.WrongPassphrase || kind == vault.Damaged {
		err = fault.Damaged("seal-damaged", h.seals[0].File.Info.Name)
	}
	return nil, fault.RuleOut(fault.AnyRemedy, err)
}
