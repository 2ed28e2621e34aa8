package core

import (
	"context"
	"slices"
	"sync/atomic"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/detect"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// A Credential is what the user supplies.
type Credential struct {
	Passphrase string // or the words, a recovery key, or shares
	KeyFile    []byte // a key file or an identity file; nil for none
	// Iterations is the cost of the KDF, where [vault.Info.Iterations] is set. With 0, the usual ones are tried.
	Iterations uint64
	// Remembered takes the place of a Passphrase that its owner only half remembers. It has up to 100 lines.
	// Each is tried as it stands, then with variations, and then with near misses. That can take days.
	Remembered string
	// Tried is how many tries to pass over, because an earlier search with the same Remembered has made them.
	Tried int
}

// Options say how hard Open should try. The zero value tries the passphrase as
// typed, then the spellings that look the same, and shows nothing that fails a check.
type Options struct {
	// NearMisses also tries what is one mistake away: in the passphrase, in its encoding or in the key file.
	NearMisses bool
	// Salvage repairs damage where it can, also with the help of other copies among the sources.
	// Where it cannot repair, it returns what is left, marked unverified.
	Salvage bool
}

// Opened is an unlocked vault. Its files are decrypted, and authenticated, as they are read.
// [vault.Info.Protection] says how much its format authenticates.
type Opened struct {
	vault.Contents
	// Info is the same as [Vault.Info], but names the true format if that was a guess, or only an outer envelope.
	Info vault.Info
	// Corrected is the passphrase that opened the vault, where that was a near miss or was half remembered.
	Corrected string
	// FoundKeyFile has the private keys that were taken from the sources, where no key file was given.
	FoundKeyFile []byte

	// These fields let CheckCopy open a copy, and compare it.
	reading   reading
	opening   opening
	filesRead *atomic.Pointer[[]readFile]
}

// Open decrypts the vault. Where part of it is damaged, it returns the rest
// together with an error of the kind [vault.Damaged].
func (v *Vault) Open(ctx context.Context, given Credential, options Options) (*Opened, error) {
	return v.open(ctx, given, options, false)
}

func (v *Vault) open(ctx context.Context, given Credential, options Options, isInAHurry bool) (_ *Opened, err error) {
	defer fault.CatchPanic(&err)
	willSalvage := v.Salvageable && options.Salvage
	if v.Problem != nil && !willSalvage {
		return nil, v.Problem
	}
	if len(given.Passphrase) > limit.Passphrase {
		return nil, fault.TooLarge("passphrase-too-long", limit.Passphrase>>10)
	}

	o := v.newOpening(crypt.NewMemo(v.means.deriver))
	if given.KeyFile == nil && v.detected.FoundKeyFile != nil {
		o.foundKeyFile = v.detected.FoundKeyFile()
		given.KeyFile = o.foundKeyFile
	}
	o.salvage = options.Salvage
	o.isInAHurry = isInAHurry
	if given.Remembered != "" && v.Info.Credential != vault.NoCredential {
		return o.finish(ctx, o.readRemembered(ctx, given))
	}
	best := o.readAndRepair(ctx, v.spellings(given))
	if options.NearMisses && mayBeMistyped(best.err) {
		right, err := o.tryNearMisses(ctx, given, best.err)
		if err != nil {
			return nil, err
		}
		best = o.readWithFind(ctx, *right)
	}
	return o.finish(ctx, best)
}

// An opening is one call of [Vault.Open]. It may read the vault many times, but derives each key once.
type opening struct {
	*Vault
	memo    *crypt.Memo
	salvage bool
	budget  *budget.Budget // each reading gets a fresh copy

	foundKeyFile []byte
	isInAHurry   bool // see [Vault.OpenSoon]
}

func (v *Vault) newOpening(memo *crypt.Memo) opening {
	return opening{Vault: v, memo: memo, budget: v.detected.Budget()}
}

// finish turns the best reading into an opened vault.
func (o opening) finish(ctx context.Context, best reading) (*Opened, error) {
	if best.err != nil {
		return nil, best.err
	}
	opened := &Opened{Contents: *best.contents, Corrected: best.key.corrected, reading: best}
	opened.FoundKeyFile = o.foundKeyFile
	opened.opening = o
	opened.filesRead = &atomic.Pointer[[]readFile]{}
	opened.Info = best.locked.InfoWith(ctx, best.key.Key, o.Info)
	if inner, name := detect.Reread(ctx, best.contents); inner != nil {
		opened.Contents = *inner
		opened.Info.Format = name
	}
	format.ParseCodes(opened.Entries)
	opened.Warnings = slices.Concat(best.key.changes, o.Info.Notes, best.notes, opened.Warnings)
	if len(opened.Damage) > 0 {
		return opened, &vault.Error{Kind: vault.Damaged, Note: opened.Damage[0]}
	}
	return opened, nil
}
