package page

import (
	"cmp"
	"context"

	"rescate/internal/input/archive"
	"rescate/internal/shell/inside"
	"rescate/internal/text"
)

type archiveInfo struct {
	Kind archive.Kind `json:"kind"`
	Name string       `json:"name"`
}

func (s *Session) describeArchive() *archiveInfo {
	if s.archive == nil {
		return nil
	}
	return &archiveInfo{s.archive.Kind, text.Escape(s.opened.Info.Name)}
}

func (s *Session) holdsArchive(ctx context.Context, p filePlace) (bool, error) {
	return inside.HoldsArchive(ctx, s.opened, p.File), nil
}

// browse goes into an archive that is one of the open vault's files.
func (s *Session) browse(ctx context.Context, p filePlace) (summary, error) {
	listed, err := inside.List(ctx, s.opened, p.File)
	if err := cmp.Or(s.orChanged(s.attempt.Vault, err), stillWanted(ctx)); err != nil {
		return summary{}, err
	}
	inner := &Session{isInner: true, around: s, found: s.found, fingerprints: s.fingerprints}
	inner.showArchive(listed)
	s.inner = inner
	return inner.summary(ctx), nil
}

func (s *Session) showArchive(a *inside.Archive) {
	s.archive = a
	s.attempt = s.around.attempt
	s.opened = a.Listed
	s.entries = a.Listed.Entries
	s.views = newViews(s.entries, a.Listed.Files)
}

// findVaults finds all the vaults in the archive, as enter does in one file.
func (s *Session) findVaults(ctx context.Context, _ nothing) (found, error) {
	detected, err := s.archive.Vaults(ctx)
	return s.enterFound(ctx, detected, err)
}

// salvageThrough salvages the open vault, and lists anew each archive that the user has gone into.
func (s *Session) salvageThrough(ctx context.Context, _ nothing) (summary, error) {
	if s.archive == nil {
		return s.salvage(ctx, nothing{})
	}
	if _, err := s.around.salvageThrough(ctx, nothing{}); err != nil {
		return summary{}, err
	}
	listed, err := s.archive.Again(ctx, s.around.opened)
	if err := cmp.Or(err, stillWanted(ctx)); err != nil {
		return summary{}, err
	}
	s.showArchive(listed)
	if s.views[s.lastSearch.View] != nil {
		s.find(s.lastSearch)
	}
	return s.summary(ctx), nil
}

// ofVault returns s, or for an archive, the session of the vault that it lies in.
func (s *Session) ofVault() *Session {
	for s.archive != nil {
		s = s.around
	}
	return s
}

// onVault makes an operation act on the vault, also while the user is in one of its archives.
func onVault(op Operation) Operation {
	run := op.run
	op.run = func(s *Session, ctx context.Context, request Request) (any, error) {
		return run(s.ofVault(), ctx, request)
	}
	return op
}
