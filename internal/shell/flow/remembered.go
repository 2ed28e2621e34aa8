package flow

import (
	"context"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/credential"
	"rescate/internal/crypt"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/progress"
)

// TakesRemembered reports whether a vault has a passphrase that its owner could half remember.
func TakesRemembered(info vault.Info) bool {
	return info.Credential != vault.NoCredential && info.Credential != vault.Identity
}

// CountRemembered returns how many tries the search for a half-remembered passphrase has, and what it leaves out.
func (a Attempt) CountRemembered() (tries int, notes []vault.Note, err error) {
	info, given := a.Vault.Info, a.Credential
	all, err := credential.Remembered(given.Remembered, info.Credential)
	if err != nil {
		return 0, nil, err
	}
	if err := all.CheckPosition(given.Tried); err != nil {
		return 0, nil, err
	}
	notes = all.Notes
	if info.Iterations && given.Iterations == 0 {
		notes = append(notes, fault.Note("remembered-quick-settings"))
	}
	return len(all.Candidates), notes, nil
}

// A Sample is what the first tries of a search have shown.
type Sample struct {
	Tried int      // the position from which to go on
	Takes Estimate // for the rest, if none fits
}

// sampleTime is long enough to even out a slow start.
const sampleTime = time.Second

// SampleRemembered makes the first tries of the search, and times them.
// If they already end the search, it returns no sample, and the result of the attempt.
func (a Attempt) SampleRemembered(ctx context.Context) (sample *Sample, _ *core.Opened, _ error) {
	sampling, stop := context.WithCancel(ctx)
	defer stop()
	var started time.Time
	workers := crypt.Workers(a.Vault.Info.KDFMemory)
	watched := watchPosition(sampling, func(position, total int) {
		if started.IsZero() {
			started = time.Now()
		}
		made := position - a.Credential.Tried
		took := time.Since(started)
		// The workers end their tries at about the same time, so only whole rounds show the rate.
		isWholeRound := made > 0 && made%workers == 0 || made > 8*workers
		if took >= sampleTime && isWholeRound && position < total {
			sample = &Sample{position, rounded(took.Minutes() * float64(total-position) / float64(made))}
			stop()
		}
	})
	opened, err := a.Vault.Open(watched, a.Credential, a.Options)
	if vault.KindOf(err) == vault.Cancelled && ctx.Err() == nil && sample != nil {
		return sample, nil, nil
	}
	return nil, opened, err
}

// KeepPosition returns a context in which a search keeps tried up to date. Read that only after the search.
func KeepPosition(ctx context.Context, tried *int) context.Context {
	return watchPosition(ctx, func(position, _ int) { *tried = position })
}

func watchPosition(ctx context.Context, watch func(position, total int)) context.Context {
	return progress.With(ctx, func(stage string, done, total int64) {
		if stage == progress.Remembered {
			watch(int(done), int(total))
		}
		progress.Report(ctx, stage, done, total)
	})
}

// Settled returns the attempt that opens the vault again with no long search.
func (a Attempt) Settled(opened *core.Opened) Attempt {
	if a.Credential.Remembered != "" {
		a.Credential = core.Credential{KeyFile: a.Credential.KeyFile, Iterations: a.Credential.Iterations}
		a.Options.NearMisses = true // the app may have stored it in another encoding, and those come first
	}
	if opened.Corrected != "" {
		a.Credential.Passphrase = opened.Corrected
	}
	return a
}
