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
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
	"rescate/internal/work/parallel"
	"rescate/internal/work/progress"
)

// A Credential is what the user supplies.
type Credential struct {
	Passphrase string // or the words, a recovery key, or shares
	KeyFile    []byte // a key file or an identity file; nil for none
}

// Options say how hard Open should try. The zero value tries the passphrase as
// typed, then the spellings that look the same, and shows only what is authentic.
type Options struct {
	// NearMisses also tries what is one typing mistake away from the passphrase.
	NearMisses bool
	// Salvage repairs damage where it can, and otherwise gives what survives, marked unverified.
	Salvage bool
}

// Opened is an unlocked vault. Its files are decrypted, and authenticated, as they are read.
type Opened struct {
	vault.Contents
	// Corrected is the passphrase that opened the vault, where that was a near miss.
	Corrected string

	repairer *repair.Repairer
}

// Open decrypts the vault. Where part of it is damaged, it returns the rest
// together with an error of the kind [vault.Damaged].
func (v *Vault) Open(ctx context.Context, given Credential, options Options) (opened *Opened, err error) {
	defer fault.CatchPanic(&err)
	if v.Problem != nil && (!v.Salvageable || !options.Salvage) {
		return nil, v.Problem
	}
	if len(given.Passphrase) > limit.Passphrase {
		return nil, fault.TooLarge("passphrase-too-long", limit.Passphrase>>10)
	}

	opened = &Opened{repairer: &repair.Repairer{Allowed: options.Salvage}}
	read, winner, err := v.trySpellings(ctx, given)
	if vault.KindOf(err) == vault.WrongPassphrase && options.NearMisses {
		read, winner, err = v.tryNearMisses(ctx, given, err)
		opened.Corrected = winner.Text
	}
	if err != nil {
		return nil, err
	}

	progress.Report(ctx, progress.Read, 0, 0)
	contents, err := read(ctx, opened.repairer)
	if err != nil {
		return nil, err
	}
	opened.Contents = *contents
	opened.Warnings = append(append(winner.Changes, v.Info.Notes...), contents.Warnings...)
	if len(opened.Damage) > 0 {
		return opened, &vault.Error{Kind: vault.Damaged, Note: opened.Damage[0]}
	}
	return opened, nil
}

func (v *Vault) try(ctx context.Context, candidate credential.Candidate, given Credential) (format.Read, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return v.detected.Unlock(ctx, format.Key{Passphrase: []byte(candidate.Text), File: given.KeyFile})
}

// trySpellings reports the failure of the text as typed, if every spelling is wrong.
func (v *Vault) trySpellings(ctx context.Context, given Credential) (format.Read, credential.Candidate, error) {
	var wrong error
	for _, candidate := range credential.Spellings(given.Passphrase, v.Info.Credential) {
		read, err := v.try(ctx, candidate, given)
		if vault.KindOf(err) != vault.WrongPassphrase {
			return read, candidate, err
		}
		if wrong == nil {
			wrong = err
		}
	}
	return nil, credential.Candidate{}, wrong
}

var errFound = errors.New("found")

func (v *Vault) tryNearMisses(ctx context.Context, given Credential, wrong error) (read format.Read, winner credential.Candidate, err error) {
	candidates := credential.NearMisses(given.Passphrase, v.Info.Credential)
	if v.Info.Credential == vault.Identity && fault.NoteOf(wrong).Code != "wrong-identity-passphrase" {
		return nil, winner, wrong // there is no passphrase to have slipped on
	}
	var mu sync.Mutex
	tried, total := int64(0), int64(len(candidates))
	progress.Report(ctx, progress.NearMisses, 0, total)
	err = parallel.Each(progress.With(ctx, nil), len(candidates), crypt.Workers(v.Info.KDFMemory), func(quiet context.Context, i int) error {
		found, err := v.try(quiet, candidates[i], given)
		mu.Lock()
		defer mu.Unlock()
		if err == nil && read == nil {
			read, winner = found, candidates[i]
			return errFound
		}
		if vault.KindOf(err) != vault.WrongPassphrase {
			return err
		}
		tried++
		progress.Report(ctx, progress.NearMisses, tried, total)
		return nil
	})
	if read != nil {
		return read, winner, nil
	}
	if err == nil {
		err = fault.Wrong("no-near-miss", total)
	}
	return nil, winner, err
}

// Repaired returns a whole copy of each of the vault's files that has been
// repaired so far. Reading a stored file may repair more.
func (o *Opened) Repaired() []vault.Source {
	var copies []vault.Source
	for _, file := range o.repairer.RepairedFiles() {
		copies = append(copies, o.repairer.Repaired(file).Source)
	}
	return copies
}
