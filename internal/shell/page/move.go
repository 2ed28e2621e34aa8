package page

import (
	"context"

	"rescate/core/vault"
	"rescate/internal/format/shared/codes"
	"rescate/internal/shell/qrcode"
	"rescate/internal/text"
)

// A MoveWay is how accounts go to a phone.
type MoveWay string

const (
	eachAlone   MoveWay = "each"   // one QR code for each account
	byTransfer  MoveWay = "google" // Google Authenticator's transfer links
	othersAlone MoveWay = "others" // one QR code for each account that those links cannot carry
)

// MoveWays lists every way.
var MoveWays = []MoveWay{eachAlone, byTransfer, othersAlone}

type moveRequest struct {
	Way MoveWay `json:"way"`
}

type movePlan struct {
	Steps     int       `json:"steps"`
	Uncarried []account `json:"uncarried"`
	Left      []note    `json:"left"`
}

type stepPlace struct {
	Step int `json:"step"`
}

type moveStep struct {
	QR       []string  `json:"qr,omitempty"`
	Accounts []account `json:"accounts"`
	Cautions []note    `json:"cautions"`
	Failure  *Failure  `json:"failure"`
}

type account struct {
	Name       string `json:"name"`
	Unverified bool   `json:"unverified"`
}

// planMove prepares the QR codes that take every account to a phone.
func (s *Session) planMove(_ context.Context, p moveRequest) (movePlan, error) {
	singles, left := codes.Movable(s.inListOrder())
	var uncarried []vault.Entry
	s.moveSteps = nil
	switch p.Way {
	case byTransfer:
		s.moveSteps, uncarried = codes.Transfer(singles)
		singles = nil
	case othersAlone:
		_, singles = codes.Transfer(singles)
	}
	for _, e := range singles {
		s.moveSteps = append(s.moveSteps, codes.Single(e))
	}
	return movePlan{len(s.moveSteps), each(uncarried, accountOf), notes(left)}, nil
}

func (s *Session) moveStep(_ context.Context, p stepPlace) (moveStep, error) {
	step := s.moveSteps[p.Step]
	picture, err := qrcode.Rows(step.Link)
	cautions := codes.Cautions(step.Entries[0]) // an account that has any is alone in its step
	return moveStep{picture, each(step.Entries, accountOf), notes(cautions), failureOf(err)}, nil
}

func accountOf(e vault.Entry) account {
	return account{text.Escape(clip(codes.Label(e))), e.Unverified}
}

// inListOrder returns the entries of every view.
func (s *Session) inListOrder() (entries []vault.Entry) {
	for _, i := range s.listOrder() {
		entries = append(entries, s.entries[i])
	}
	return entries
}
