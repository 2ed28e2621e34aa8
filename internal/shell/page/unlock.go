package page

import (
	"cmp"
	"context"
	"io"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/input/local"
	"rescate/internal/kit"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/shell/flow"
)

type unlocking struct {
	vaultPlace
	effort
	Passphrase string   `json:"passphrase"`
	Cards      []string `json:"cards"`   // if there are any, they stand in for the passphrase
	KeyFile    string   `json:"keyFile"` // one that was offered, if the request brings none
	Iterations uint64   `json:"iterations"`
	Remembered string   `json:"remembered"`
	Tried      int      `json:"tried"`
}

func (s *Session) reserve(_ context.Context, p vaultPlace) (nothing, error) {
	info := s.found.Vaults[p.Vault].Info
	crypt.Reserve(info.KDFMemory, info.KDFLanes)
	return nothing{}, nil
}

func (s *Session) typedAttempt(p unlocking) flow.Attempt {
	attempt := s.attemptAt(s.found.Vaults[p.Vault])
	attempt.Options = core.Options(p.effort)
	attempt.Credential = core.Credential{
		Passphrase: p.Passphrase, Iterations: p.Iterations, Remembered: p.Remembered, Tried: p.Tried,
	}
	return attempt
}

// attemptWithKeyFile takes the key file, if there is one, as the request's file.
func (s *Session) attemptWithKeyFile(ctx context.Context, p unlocking, t Transfer) (_ flow.Attempt, err error) {
	attempt := s.typedAttempt(p)
	switch {
	case len(t.Files) > 0:
		attempt.Credential.KeyFile, err = readWhole(t.Files[0], limit.KeyFile)
	case p.KeyFile != "":
		attempt.Credential.KeyFile, err = s.readOfferedKeyFile(ctx, attempt.Vault, p.KeyFile)
	}
	if err != nil {
		return attempt, withOffers{err, attempt.After(err)}
	}
	return attempt, nil
}

func (s *Session) unlock(ctx context.Context, p unlocking, t Transfer) (summary, error) {
	attempt, err := s.attemptWithKeyFile(ctx, p, t)
	if err != nil {
		return summary{}, err
	}
	started := time.Now()
	if len(p.Cards) > 0 {
		err = s.openWithCards(ctx, attempt, p.Cards)
	} else {
		err = s.open(ctx, attempt)
	}
	if err != nil {
		attempt.Pace = s.paces[attempt.Vault].After(attempt, time.Since(started))
		s.paces[attempt.Vault] = attempt.Pace
		return summary{}, explained(ctx, attempt, err)
	}
	return s.summary(ctx), nil
}

// explained gives a failed attempt its true cause, and its offers.
func explained(ctx context.Context, attempt flow.Attempt, err error) error {
	err = orKitRotted(ctx, attempt, err)
	return withOffers{err, attempt.After(err)}
}

// orKitRotted gives the true cause where the page's copy of a vault has rotted. A stick has another copy.
func orKitRotted(ctx context.Context, attempt flow.Attempt, err error) error {
	if attempt.Options.Salvage || !fault.MayHelp(fault.Repair, err) {
		return err
	}
	sources := attempt.Vault.Sources()
	if !input.FileOf(sources[0]).Inside(input.Kit) {
		return err
	}
	return cmp.Or(kit.CheckOriginals(ctx, sources), err)
}

func readWhole(file vault.Source, most int64) ([]byte, error) {
	return local.ReadAtMost(io.NewSectionReader(file.Data, 0, file.Size), file.Name, most)
}

// salvage opens the vault again, with repairs allowed.
func (s *Session) salvage(ctx context.Context, _ nothing) (summary, error) {
	again := s.attempt
	again.Options = again.ForDamage().Options
	var err error
	switch {
	case s.merging != nil:
		err = s.salvageTogether(ctx)
	case s.later != nil:
		err = s.adopt(ctx, again, s.later.opened, s.later.err)
	default:
		err = s.open(ctx, again)
	}
	if err != nil {
		return summary{}, err
	}
	if s.views[s.lastSearch.View] != nil {
		s.find(s.lastSearch)
	}
	return s.summary(ctx), nil
}

func (s *Session) open(ctx context.Context, attempt flow.Attempt) error {
	open := attempt.Vault.OpenSoon
	if s.isInner || s.inner != nil { // the page can follow a search only for the outermost vault, while it shows that
		open = attempt.Vault.Open
	}
	opened, err := open(ctx, attempt.Credential, attempt.Options)
	return s.adopt(ctx, attempt, opened, err)
}

// adopt shows what an attempt has opened, or returns its failure.
func (s *Session) adopt(ctx context.Context, attempt flow.Attempt, opened *core.Opened, err error) error {
	s.rightPassphrase = core.Corrected(err)
	err = s.orChanged(attempt.Vault, err)
	if opened == nil || vault.KindOf(err) == vault.Failed {
		return err
	}
	crypt.Release()
	if err := stillWanted(ctx); err != nil {
		return err
	}
	s.show(attempt.Settled(opened), opened)
	return nil
}

// show makes this the vault that the page reads.
func (s *Session) show(attempt flow.Attempt, opened *core.Opened) {
	s.merging = nil
	s.later = nil
	s.attempt = attempt
	s.opened = opened
	s.entries = format.WithFolderDetails(&opened.Contents)
	s.views = newViews(s.entries, opened.Files)
}

func (s *Session) corrected(context.Context, nothing) (string, error) {
	return cmp.Or(s.rightPassphrase, s.attempt.Credential.Passphrase), nil
}
