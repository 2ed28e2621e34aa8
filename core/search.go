package core

import (
	"cmp"
	"context"
	"errors"
	"sync"

	"rescate/core/vault"
	"rescate/internal/credential"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/work/parallel"
	"rescate/internal/work/progress"
)

// A search tries many keys, on all cores.
type search struct {
	stage string
	count int
	keyAt func(i int) key
	// position is how many keys, from the first, are known to be wrong. A search that is stopped can go on from there.
	position int
}

// errFound stops the other workers.
var errFound = errors.New("found")

// run returns the likeliest key that fits, or nil.
func (s *search) run(ctx context.Context, o opening) (*key, error) {
	var mu sync.Mutex
	isWrong := make([]bool, s.count)
	first := s.position
	found := s.count // two keys can give the same result
	tryOne := func(quiet context.Context, job int) error {
		i := first + job
		guess := s.keyAt(i)
		guess.IsGuess = true
		_, _, err := unlock(quiet, o.detected.Vault, []key{guess}, crypt.SideBySide(o.memo), repair.Brief)
		mu.Lock()
		defer mu.Unlock()
		if err == nil {
			found = min(found, i)
			return errFound
		}
		// Some formats cannot tell a test that was cut off from one that failed.
		if !isWrongKey(err) || quiet.Err() != nil {
			return cmp.Or(quiet.Err(), err)
		}
		isWrong[i] = true
		for s.position < s.count && isWrong[s.position] {
			s.position++
		}
		progress.Report(ctx, s.stage, int64(s.position), int64(s.count))
		return nil
	}

	progress.Report(ctx, s.stage, int64(s.position), int64(s.count))
	quiet := progress.With(ctx, nil) // report the count of tries, not the progress of each derivation
	err := parallel.Each(quiet, s.count-first, crypt.Workers(o.Info.KDFMemory), tryOne)
	if found == s.count {
		return nil, err
	}
	right := s.keyAt(found)
	right.IsGuess = true
	return &right, nil
}

func (o opening) tryNearMisses(ctx context.Context, given Credential, failure error) (*key, error) {
	keys := o.nearMisses(given, failure)
	s := search{stage: progress.NearMisses, count: len(keys), keyAt: func(i int) key { return keys[i] }}
	right, err := s.run(ctx, o)
	switch {
	case right != nil || err != nil:
		return right, err
	case len(keys) == 0 || errors.Is(failure, format.ErrKeyFileDamaged) || o.Info.Guess:
		return nil, fault.RuleOut(fault.NearMisses, failure) // the first failure says more than "no near miss fitted"
	case o.Info.KeyFile && given.KeyFile != nil && o.Info.Credential != vault.OpenPGPKey:
		return nil, fault.Wrong("no-near-miss-with-key-file", len(keys))
	}
	return nil, fault.Wrong("no-near-miss", len(keys))
}

// readRemembered searches for a half-remembered passphrase, and reads the vault with it.
func (o opening) readRemembered(ctx context.Context, given Credential) reading {
	// A key file may open the vault by itself, or rule out every passphrase. No line is then the answer.
	if given.KeyFile != nil {
		alone := o.readAndRepair(ctx, []key{keyOf(credential.Candidate{}, given)})
		isHopeless := format.OpensWithKeyFile(o.Info) && !format.IsKeyFileLocked(alone.err)
		if isHopeless || !mayBeMistyped(alone.err) {
			return alone
		}
	}
	right, err := o.tryRemembered(ctx, given)
	if err != nil {
		return reading{err: err}
	}
	return o.readWithFind(ctx, *right)
}

// readWithFind keeps the passphrase with a failure. It may have taken days to find, and may open another copy.
func (o opening) readWithFind(ctx context.Context, right key) reading {
	got := o.readAndRepair(ctx, []key{right})
	if got.err != nil && right.corrected != "" {
		got.err = afterFind{got.err, right.corrected}
	}
	return got
}

type afterFind struct {
	error
	corrected string
}

func (a afterFind) Unwrap() error { return a.error }

// Corrected returns the passphrase that a search found before Open failed, such as for damage. It is usually empty.
func Corrected(err error) string {
	found, _ := errors.AsType[afterFind](err)
	return found.corrected
}

func (o opening) tryRemembered(ctx context.Context, given Credential) (*key, error) {
	all, err := credential.Remembered(given.Remembered, o.Info.Credential)
	if err != nil {
		return nil, err
	}
	count := len(all.Candidates)
	if err := all.CheckPosition(given.Tried); err != nil {
		return nil, err
	}
	keyAt := func(i int) key {
		k := keyOf(all.Candidates[i], given)
		k.corrected = cmp.Or(all.Candidates[i].EncodingOf, all.Candidates[i].Text)
		return k
	}
	s := search{stage: progress.Remembered, count: count, keyAt: keyAt, position: given.Tried}
	right, err := s.run(ctx, o)
	switch {
	case vault.KindOf(err) == vault.Cancelled:
		stopped := &vault.Error{Kind: vault.Cancelled, Note: fault.Note("remembered-stopped", s.position, count)}
		return nil, errors.Join(stopped, err)
	case right != nil || err != nil:
		return right, err
	case o.Info.Guess:
		err = fault.Wrong("remembered-none-guessed", count)
	case o.Info.KeyFile && !format.OpensWithKeyFile(o.Info):
		err = fault.Wrong("remembered-none-key-file", count)
	default:
		err = fault.Wrong("remembered-none", count)
	}
	return nil, fault.RuleOut(fault.AnyRemedy, err)
}
