package core

import (
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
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
	willSalvage := v.Salvageable && options.Salvage
	if v.Problem != nil && !willSalvage {
		return nil, v.Problem
	}
	if len(given.Passphrase) > limit.Passphrase {
		return nil, fault.TooLarge("passphrase-too-long", limit.Passphrase>>10)
	}

	opened = &Opened{repairer: &repair.Repairer{Allowed: options.Salvage}}
	right, err := v.trySpellings(ctx, given)
	if options.NearMisses && v.mayBeMistyped(err) {
		right, err = v.tryNearMisses(ctx, given)
		opened.Corrected = right.Text
	}
	if err != nil {
		return nil, err
	}

	progress.Report(ctx, progress.Read, 0, 0)
	contents, err := right.read(ctx, opened.repairer)
	if err != nil {
		return nil, err
	}
	parseCodes(contents.Entries)
	opened.Contents = *contents
	opened.Warnings = slices.Concat(right.Changes, v.Info.Notes, contents.Warnings)
	if len(opened.Damage) > 0 {
		return opened, &vault.Error{Kind: vault.Damaged, Note: opened.Damage[0]}
	}
	return opened, nil
}

func parseCodes(entries []vault.Entry) {
	for i := range entries {
		if entries[i].OTP != "" {
			entries[i].Code = otp.Parse(entries[i].OTP)
		}
		parseCodes(entries[i].Versions)
	}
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
