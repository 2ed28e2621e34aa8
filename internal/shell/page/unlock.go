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
}

func (s *Session) reserve(_ context.Context, p vaultPlace) (nothing, error) {
	info := s.found.Vaults[p.Vault].Info
	crypt.Reserve(info.KDFMemory, info.KDFLanes)
	return nothing{}, nil
}

// unlock takes the key file, if there is one, as the request's file.
func (s *Session) unlock(ctx context.Context, p unlocking, t Transfer) (_ summary, err error) {
	attempt := s.attemptAt(s.found.Vaults[p.Vault])
	attempt.Options = core.Options(p.effort)
	attempt.Credential.Passphrase = p.Passphrase
	attempt.Credential.Iterations = p.Iterations
	switch {
	case len(t.Files) > 0:
		attempt.Credential.KeyFile, err = readWhole(t.Files[0], limit.KeyFile)
	case p.KeyFile != "":
		attempt.Credential.KeyFile, err = s.readOfferedKeyFile(ctx, attempt.Vault, p.KeyFile)
	}
	if err != nil {
		return summary{}, withOffers{err, attempt.After(err)}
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
		err = orKitRotted(ctx, attempt, err)
		return summary{}, withOffers{err, attempt.After(err)}
	}
	return s.summary(ctx), nil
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
	if s.merging != nil {
		err = s.salvageTogether(ctx)
	} else {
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
	opened, err := attempt.Vault.Open(ctx, attempt.Credential, attempt.Options)
	err = s.orChanged(attempt.Vault, err)
	if opened == nil || vault.KindOf(err) == vault.Failed {
		return err
	}
	crypt.Release()
	if err := stillWanted(ctx); err != nil {
		return err
	}
	attempt.Credential.Passphrase = cmp.Or(opened.Corrected, attempt.Credential.Passphrase)
	s.show(attempt, opened)
	return nil
}

// show makes this the vault that the page reads.
func (s *Session) show(attempt flow.Attempt, opened *core.Opened) {
	s.merging = nil
	s.attempt = attempt
	s.opened = opened
	s.entries = format.WithFolderDetails(&opened.Contents)
	s.views = newViews(s.entries, opened.Files)
}

func (s *Session) corrected(context.Context, nothing) (string, error) {
	return s.attempt.Credential.Passphrase, nil
}
