package page

import (
	"context"

	"rescate/internal/shell/flow"
)

type countOfTries struct {
	Tries int    `json:"tries"`
	Notes []note `json:"notes"`
}

func (s *Session) countRemembered(_ context.Context, p unlocking) (countOfTries, error) {
	tries, leftOut, err := s.typedAttempt(p).CountRemembered()
	return countOfTries{tries, notes(leftOut)}, err
}

type firstTries struct {
	Tried   int           `json:"tried"`
	Takes   flow.Estimate `json:"takes"`
	Summary *summary      `json:"summary,omitempty"` // set if one of them has opened the vault
}

func (s *Session) sampleRemembered(ctx context.Context, p unlocking, t Transfer) (firstTries, error) {
	attempt, err := s.attemptWithKeyFile(ctx, p, t)
	if err != nil {
		return firstTries{}, err
	}
	sample, opened, err := attempt.SampleRemembered(ctx)
	if sample != nil {
		return firstTries{Tried: sample.Tried, Takes: sample.Takes}, nil
	}
	if err := s.adopt(ctx, attempt, opened, err); err != nil {
		return firstTries{}, explained(ctx, attempt, err)
	}
	summary := s.summary(ctx)
	return firstTries{Summary: &summary}, nil
}
