package core

import (
	"context"
	"errors"
	"sync"

	"rescate/core/vault"
	"rescate/internal/credential"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/parallel"
	"rescate/internal/work/progress"
)

// A match is the passphrase that has unlocked a vault.
type match struct {
	credential.Candidate
	read format.Read
}

func (v *Vault) try(ctx context.Context, candidate credential.Candidate, keyFile []byte) (match, error) {
	if err := ctx.Err(); err != nil {
		return match{}, err
	}
	read, err := v.detected.Unlock(ctx, format.Key{Passphrase: []byte(candidate.Text), File: keyFile})
	if err != nil {
		return match{}, err
	}
	return match{candidate, read}, nil
}

// trySpellings reports the failure of the text as typed, if every spelling is wrong.
func (v *Vault) trySpellings(ctx context.Context, given Credential) (match, error) {
	var asTyped error
	for _, candidate := range credential.Spellings(given.Passphrase, v.Info.Credential) {
		found, err := v.try(ctx, candidate, given.KeyFile)
		if vault.KindOf(err) != vault.WrongPassphrase {
			return found, err
		}
		if asTyped == nil {
			asTyped = err
		}
	}
	return match{}, asTyped
}

// mayBeMistyped reports whether a typing mistake could explain a failure to unlock.
func (v *Vault) mayBeMistyped(err error) bool {
	if v.Info.Credential == vault.Identity {
		return errors.Is(err, format.ErrKeyFileLocked)
	}
	return vault.KindOf(err) == vault.WrongPassphrase
}

// errFound stops the other workers.
var errFound = errors.New("found")

func (v *Vault) tryNearMisses(ctx context.Context, given Credential) (match, error) {
	candidates := credential.NearMisses(given.Passphrase, v.Info.Credential)
	total := int64(len(candidates))
	var mu sync.Mutex
	var tried int64
	var right match
	tryOne := func(quiet context.Context, i int) error {
		found, err := v.try(quiet, candidates[i], given.KeyFile)
		mu.Lock()
		defer mu.Unlock()
		if err == nil && right.read == nil {
			right = found
			return errFound
		}
		if vault.KindOf(err) != vault.WrongPassphrase {
			return err
		}
		tried++
		progress.Report(ctx, progress.NearMisses, tried, total)
		return nil
	}

	progress.Report(ctx, progress.NearMisses, 0, total)
	quiet := progress.With(ctx, nil) // the count of tries is the progress, and not each derivation
	err := parallel.Each(quiet, len(candidates), crypt.Workers(v.Info.KDFMemory), tryOne)
	switch {
	case right.read != nil:
		return right, nil
	case err != nil:
		return match{}, err
	}
	return match{}, fault.Wrong("no-near-miss", total)
}
