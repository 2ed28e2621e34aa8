package page

import (
	"context"

	"rescate/core/vault"
	"rescate/internal/format/shared/codes"
	"rescate/internal/text"
)

// planMove prepares the QR codes that take every account to a phone. Kind is "each" for one code an account,
// "google" for transfer links, or "others" for one code for each account that those cannot carry.
func (s *Session) planMove(_ context.Context, c call) (any, error) {
	singles, left := codes.Movable(s.inListOrder())
	var uncarried []vault.Entry
	s.moveSteps = nil
	switch c.Kind {
	case "google":
		s.moveSteps, uncarried = codes.Transfer(singles)
		singles = nil
	case "others":
		_, singles = codes.Transfer(singles)
	}
	for _, e := range singles {
		s.moveSteps = append(s.moveSteps, codes.Single(e))
	}
	return object{"steps": len(s.moveSteps), "uncarried": accountRows(uncarried), "left": notes(left)}, nil
}

func (s *Session) moveStep(_ context.Context, c call) (any, error) {
	step := s.moveSteps[c.Start]
	picture, err := qrRows(step.Link)
	return object{"qr": picture, "accounts": accountRows(step.Entries), "failure": failure(err)}, nil
}

func accountRows(entries []vault.Entry) []object {
	rows := []object{}
	for _, e := range entries {
		rows = append(rows, object{"name": text.Escape(clip(codes.Label(e))), "unverified": e.Unverified})
	}
	return rows
}

// inListOrder returns the entries of every view.
func (s *Session) inListOrder() (entries []vault.Entry) {
	for _, i := range s.listOrder() {
		entries = append(entries, s.entries[i])
	}
	return entries
}

// countCodes counts the entries in use that are meant to make codes, and says whether most are there for nothing else.
func countCodes(entries []vault.Entry) (count int, isVaultOfCodes bool) {
	accounts := 0
	for _, e := range entries {
		if codes.Has(e) && e.State == "" {
			count++
		}
		if e.Type == codes.EntryType {
			accounts++
		}
	}
	return count, accounts > len(entries)/2
}
