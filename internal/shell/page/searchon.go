package page

import (
	"context"
	"reflect"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/crypt"
)

// A laterOpening is the result of a search that went on while a salvage was on screen.
// It waits until the user asks for it, so that no entry changes under their eyes.
type laterOpening struct {
	opened *core.Opened
	err    error
}

type searchResult struct {
	IsBetter bool   `json:"isBetter"` // the request "salvage" then shows it
	Warnings []note `json:"warnings"` // that the open vault does not have
}

// searchOn finishes the search for a repair. Other requests are answered meanwhile.
func (s *Session) searchOn(ctx context.Context, _ nothing) (searchResult, error) {
	shown := s.opened
	if !shown.CanSearchOn() {
		return searchResult{}, context.Canceled // it was meant for a vault that has left the screen
	}
	if s.later == nil {
		opened, err := shown.SearchOn(ctx)
		crypt.Release()
		switch {
		case s.opened != shown:
			return searchResult{}, context.Canceled
		case opened == nil:
			return searchResult{}, s.orChanged(s.attempt.Vault, err)
		}
		s.later = &laterOpening{opened, err}
	}
	isShown := func(warning vault.Note) bool {
		return slices.ContainsFunc(shown.Warnings, func(other vault.Note) bool { return other.Code == warning.Code })
	}
	return searchResult{
		IsBetter: !reflect.DeepEqual(s.later.opened.Damage, shown.Damage),
		Warnings: notes(slices.DeleteFunc(slices.Clone(s.later.opened.Warnings), isShown)),
	}, nil
}
