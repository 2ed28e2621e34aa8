package page

import (
	"context"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/kit/cards"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/flow"
)

// A cardSet describes the cards that open the vaults.
type cardSet struct {
	Needed int    `json:"needed"`
	Total  int    `json:"total"`
	Mark   string `json:"mark"`
}

func (s *Session) describeCards() *cardSet {
	if s.seals == nil {
		return nil
	}
	return &cardSet{s.seals[0].Needed, s.seals[0].Total, s.seals[0].Mark}
}

// lostSeal warns where a kit lists a seal that has rotted too far to be found.
func (s *Session) lostSeal() []vault.Note {
	if s.seals != nil || s.page == nil {
		return nil
	}
	for _, file := range s.page.Files {
		if _, isSeal := cards.SetOf(file.Name); isSeal {
			return []vault.Note{fault.Note("seal-not-found", file.Name)}
		}
	}
	return nil
}

type typedCard struct {
	Typed string `json:"typed"`
}

// cardWords spells out each word that is typed so far. An unknown word is empty.
func (*Session) cardWords(_ context.Context, p typedCard) ([]string, error) {
	return append([]string{}, cards.Recognise(p.Typed)...), nil
}

// The page holds the cards, so that they outlive the worker, which ends each time a vault is closed.
type cardRequest struct {
	typedCard
	Held       []string `json:"held"`
	IsOfNewKit bool     `json:"isOfNewKit"` // they are being typed back, for the kit that has just been made
}

type cardReply struct {
	Held     []string `json:"held"`
	Taken    []note   `json:"taken"`
	Problem  *Failure `json:"problem"`
	IsEnough bool     `json:"isEnough"` // and they have opened the seal
}

// takeCard takes one card, or several that were pasted together.
func (s *Session) takeCard(ctx context.Context, p cardRequest) (cardReply, error) {
	hand := cards.NewHand(s.seals)
	if p.IsOfNewKit {
		hand = cards.NewHand([]cards.Seal{s.newSeal})
	}
	hand.AddAll(strings.Join(p.Held, "\n"))
	reply := cardReply{Held: p.Held, Taken: []note{}}
	for _, card := range cards.Split(p.Typed) {
		if err := hand.Add(card); err != nil {
			reply.Problem = failureOf(err)
			return reply, nil
		}
		reply.Held = append(reply.Held, card)
		reply.Taken = append(reply.Taken, noteOf(hand.Progress()))
		if hand.Lacking() == 0 {
			_, err := hand.Open(ctx)
			reply.IsEnough = err == nil
			return reply, err
		}
	}
	return reply, nil
}

func (s *Session) keyringOf(ctx context.Context, held []string) (*cards.Keyring, error) {
	hand := cards.NewHand(s.seals)
	hand.AddAll(strings.Join(held, "\n")) // takeCard has checked each
	return hand.Open(ctx)
}

func (s *Session) openWithCards(ctx context.Context, attempt flow.Attempt, held []string) error {
	keyring, err := s.keyringOf(ctx, held)
	if err != nil {
		return err
	}
	return keyring.Try(attempt.Vault, attempt.Options, func(credential core.Credential) (isOpen bool, err error) {
		attempt.Credential = credential
		err = s.open(ctx, attempt)
		return err == nil, err
	})
}
