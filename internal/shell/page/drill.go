package page

import (
	"cmp"
	"context"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/kit"
	"rescate/internal/outcome/fault"
)

// drill authenticates every file, and gives only counts. A vault that needs a repair fails it.
func (s *Session) drill(ctx context.Context, _ call) (any, error) {
	opened := s.opened
	if s.salvage {
		var err error
		opened, err = s.chosen.Open(ctx, s.credential, core.Options{NearMisses: s.nearMisses})
		if opened == nil {
			return s.saved(nil, err), ctx.Err()
		}
	}
	verdict, err := kit.Drill(ctx, s.chosen, opened)
	if others := len(s.found.Vaults) - 1; others > 0 {
		verdict.Notes = append(verdict.Notes, fault.Note("drill-only-one", others))
	}
	outcome := cmp.Or(s.orChanged(s.chosen, verdict.Damage), s.checkOthersInKit(ctx))
	return s.saved(verdict.Notes, outcome), err
}

// checkOthersInKit needs no passphrase to find that another vault has rotted within a kit.
func (s *Session) checkOthersInKit(ctx context.Context) error {
	var sources []vault.Source
	for _, v := range s.found.Vaults {
		if v != s.chosen {
			sources = append(sources, v.Sources()...)
		}
	}
	for _, unused := range s.found.Unused() {
		sources = append(sources, unused.Source)
	}
	isLoose := func(source vault.Source) bool { return !input.FileOf(source).Inside(input.Kit) }
	return kit.CheckOriginals(ctx, slices.DeleteFunc(sources, isLoose))
}
