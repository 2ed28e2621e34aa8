package page

import (
	"cmp"
	"context"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/inside"
	"rescate/internal/text"
)

type filePlace struct {
	File int `json:"file"`
}

func (s *Session) holdsVault(ctx context.Context, p filePlace) (bool, error) {
	return inside.HoldsVault(ctx, s.opened, p.File), nil
}

type innerFolder struct {
	Format string `json:"format"`
	Name   string `json:"name"` // empty at the top
	Root   int    `json:"root"` // the file to enter it by
}

func (s *Session) innerFolders(context.Context, nothing) ([]innerFolder, error) {
	return each(inside.Folders(s.opened), func(f inside.Folder) innerFolder {
		return innerFolder{f.Format, text.Escape(strings.TrimSuffix(f.Prefix, "/")), f.Root}
	}), nil
}

// enter finds the vaults in one of the open vault's files, as detect does among the user's.
func (s *Session) enter(ctx context.Context, p filePlace) (found, error) {
	detected, err := inside.Vaults(ctx, s.opened, p.File)
	if s.archive != nil && vault.KindOf(err) == vault.TooLarge {
		detected, err = s.archive.Vaults(ctx) // it reads by range, so size does not matter
	}
	return s.enterFound(ctx, detected, err)
}

func (s *Session) enterFound(ctx context.Context, detected *core.Found, err error) (found, error) {
	if err := cmp.Or(err, stillWanted(ctx)); err != nil {
		return found{}, err
	}
	s.inner = &Session{isInner: true, holder: s.opened}
	return s.inner.take(detected), nil
}

// leave drops the innermost vault or archive, and describes the one around it again.
func (s *Session) leave(ctx context.Context, _ nothing) (summary, error) {
	for s.inner != nil && s.inner.inner != nil {
		s = s.inner
	}
	s.inner = nil
	return s.summary(ctx), nil
}

// textFile returns the vault's one file if that is a small text, and otherwise nil.
func (s *Session) textFile(ctx context.Context) *fileRow {
	if _, isText := inside.Text(ctx, s.opened); !isText {
		return nil
	}
	return new(s.fileRow(0))
}

func (s *Session) text(ctx context.Context, _ nothing) (text.Exact, error) {
	content, isText := inside.Text(ctx, s.opened)
	if !isText { // it was one a moment ago
		return "", fault.Failed("choose-again", s.attempt.Vault.Info.Name)
	}
	return text.Exact(content), nil
}
