package page

import (
	"cmp"
	"context"
	"slices"
	"time"

	"rescate/core"
	"rescate/internal/crypt"
	"rescate/internal/outcome/fault"
	"rescate/internal/shell/flow"
)

// The page sends every credential again with each try, so that no save stays open while it waits for the user.
type togetherRequest struct {
	Saves       []saveRequest     `json:"saves"`
	Credentials []givenCredential `json:"credentials"`
	Cards       []string          `json:"cards"`
}

type saveRequest struct {
	vaultPlace
	Effort    effort `json:"effort"`
	IsLeftOut bool   `json:"isLeftOut"` // the user goes on without it
}

type togetherReply struct {
	Problems []*Failure `json:"problems"` // one for each save; null for one that has opened
	Summary  *summary   `json:"summary"`  // set once each save has opened or is left out
}

// A merging is what the session keeps of saves that are open as one.
type merging struct {
	flow.Joined
	saves []saveRequest
	known []core.Credential
}

// unlockTogether takes any key files as the request's files.
func (s *Session) unlockTogether(ctx context.Context, p togetherRequest, t Transfer) (togetherReply, error) {
	known, err := s.knownCredentials(ctx, p, t)
	if err != nil {
		return togetherReply{}, err
	}
	return s.openTogether(ctx, p.Saves, known)
}

func (s *Session) knownCredentials(
	ctx context.Context, p togetherRequest, t Transfer,
) (known []core.Credential, err error) {
	for _, given := range slices.Backward(p.Credentials) {
		credential, err := s.readCredential(ctx, given, t)
		if err != nil {
			return nil, err
		}
		known = append(known, credential)
	}
	if len(p.Cards) == 0 {
		return known, nil
	}
	keyring, err := s.keyringOf(ctx, p.Cards)
	if err != nil {
		return nil, err
	}
	return append(known, keyring.Credentials()...), nil
}

func (s *Session) openTogether(
	ctx context.Context, saves []saveRequest, known []core.Credential,
) (togetherReply, error) {
	defer crypt.Release()
	together := &flow.Together{Known: known}
	var reply togetherReply
	isSettled := true
	for _, save := range saves {
		attempt := s.attemptAt(s.found.Vaults[save.Vault])
		attempt.Options = core.Options(save.Effort)
		attempt.CanAddFiles = false
		together.Options = attempt.Options
		started := time.Now()
		err := s.orChanged(attempt.Vault, together.Open(ctx, attempt.Vault))
		if err != nil && len(together.Known) > 0 {
			attempt.Credential = together.Known[0]
			attempt.Pace = attempt.Pace.After(attempt, time.Since(started))
		}
		if err != nil {
			together.LeaveOut(attempt.Vault.Info.Name, err)
			isSettled = isSettled && save.IsLeftOut
			err = withOffers{err, offersFor(attempt, err)}
		}
		reply.Problems = append(reply.Problems, failureOf(err))
	}
	if !isSettled || together.Count() == 0 {
		return reply, ctx.Err()
	}

	vaults := each(saves, func(save saveRequest) *core.Vault { return s.found.Vaults[save.Vault] })
	for _, file := range flow.RuinedSaves(s.found.Unused(), vaults) {
		together.LeaveOut(file.Name, file.Reason)
	}
	joined, err := together.Join(ctx)
	if err := cmp.Or(err, stillWanted(ctx)); err != nil {
		return togetherReply{}, err
	}
	isNewest := func(v *core.Vault) bool { return v.Info.Name == joined.Info.Name }
	attempt := s.attemptAt(s.found.Vaults[max(slices.IndexFunc(s.found.Vaults, isNewest), 0)])
	attempt.Options.Salvage = !slices.ContainsFunc(saves, func(save saveRequest) bool { return !save.Effort.Salvage })
	s.show(attempt, joined.Opened)
	s.merging = &merging{joined, saves, together.Known}
	reply.Summary = new(s.summary(ctx))
	return reply, nil
}

func offersFor(attempt flow.Attempt, err error) []flow.Offer {
	if attempt.Obstacle() != nil {
		return attempt.AroundObstacle()
	}
	return attempt.After(err)
}

// salvageTogether opens the same saves again, with repairs allowed.
func (s *Session) salvageTogether(ctx context.Context) error {
	saves := slices.Clone(s.merging.saves)
	for i := range saves {
		saves[i].Effort = effort{Salvage: true}
	}
	reply, err := s.openTogether(ctx, saves, s.merging.known)
	if err == nil && reply.Summary == nil { // they opened a moment ago
		return fault.Failed("choose-again", s.attempt.Vault.Info.Name)
	}
	return err
}
