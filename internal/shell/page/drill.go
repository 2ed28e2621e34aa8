package page

import (
	"cmp"
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/kit"
	"rescate/internal/outcome/fault"
)

type drillResult struct {
	HasPassed bool   `json:"hasPassed"`
	Notes     []note `json:"notes"`
}

// drill checks the open vault, and the checksums of any others in its kit.
func (s *Session) drill(ctx context.Context, _ nothing) (drillResult, error) {
	result, err := s.attempt.Drill(ctx, s.opened)
	if err != nil {
		return drillResult{}, err
	}
	if others := len(s.found.Vaults) - 1; others > 0 {
		result.Notes = append(result.Notes, fault.Note("drill-only-one", others))
	}
	result.Failure = cmp.Or(s.orChanged(s.attempt.Vault, result.Failure), s.checkOthersInKit(ctx))
	if result.Failure != nil {
		result.Notes = append(result.Notes, fault.NoteOf(result.Failure))
	}
	return drillResult{result.HasPassed(), notes(result.Notes)}, nil
}

// checkOthersInKit needs no passphrase to find that another vault has rotted within a kit.
func (s *Session) checkOthersInKit(ctx context.Context) error {
	var sources []vault.Source
	for _, v := range s.found.Vaults {
		if v != s.attempt.Vault {
			sources = append(sources, v.Sources()...)
		}
	}
	for _, seal := range s.seals {
		sources = append(sources, seal.File.Sources()...)
	}
	for _, unused := range s.found.Unused() {
		sources = append(sources, unused.Source)
	}
	isLoose := func(source vault.Source) bool { return !input.FileOf(source).Inside(input.Kit) }
	return kit.CheckOriginals(ctx, slices.DeleteFunc(sources, isLoose))
}
