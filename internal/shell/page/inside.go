package page

import (
	"cmp"
	"context"

	"rescate/internal/outcome/fault"
	"rescate/internal/shell/inside"
	"rescate/internal/text"
)

func (s *Session) holdsVault(ctx context.Context, c call) (any, error) {
	return inside.HoldsVault(ctx, s.opened, c.File), nil
}

// enter finds the vaults in one of the open vault's files, as detect does among the user's.
func (s *Session) enter(ctx context.Context, c call) (any, error) {
	found, err := inside.Vaults(ctx, s.opened, c.File)
	if err := cmp.Or(err, stillWanted(ctx)); err != nil {
		return nil, err
	}
	s.inner = &Session{}
	return s.inner.take(found), nil
}

// leave drops the innermost vault, and describes the one around it again.
func (s *Session) leave(ctx context.Context, _ call) (any, error) {
	for s.inner != nil && s.inner.inner != nil {
		s = s.inner
	}
	s.inner = nil
	return s.summary(ctx), nil
}

// textFile returns the vault's one file if that is a small text, and otherwise nil.
func (s *Session) textFile(ctx context.Context) object {
	if _, isText := inside.Text(ctx, s.opened); !isText {
		return nil
	}
	return fileRow(s.opened.Files[0], 0)
}

func (s *Session) text(ctx context.Context, _ call) (any, error) {
	content, isText := inside.Text(ctx, s.opened)
	if !isText { // it was one a moment ago
		return nil, fault.Failed("choose-again", s.chosen.Info.Name)
	}
	return text.Exact(content), nil
}
