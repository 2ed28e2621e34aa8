package core

import (
	"cmp"
	"context"
	"errors"

	"rescate/core/vault"
	"rescate/internal/credential"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// A key is one credential to try, with notes on how it differs from what the user gave.
type key struct {
	format.Key
	changes   []vault.Note
	corrected string // the passphrase, where that is a near miss
}

func keyOf(candidate credential.Candidate, given Credential) key {
	k := format.Key{Passphrase: []byte(candidate.Text), File: given.KeyFile, Iterations: given.Iterations}
	return key{Key: k, changes: candidate.Changes}
}

func (v *Vault) spellings(given Credential) (keys []key) {
	for _, candidate := range credential.Spellings(given.Passphrase, v.Info.Credential) {
		keys = append(keys, keyOf(candidate, given))
	}
	return keys
}

func isWrongKey(err error) bool {
	return vault.KindOf(err) == vault.WrongPassphrase || errors.Is(err, format.ErrKeyFileDamaged)
}

// unlock tries each key in turn. If all are wrong, it reports the failure of the first.
func unlock(
	ctx context.Context, locked *format.Vault, keys []key, deriver crypt.Deriver, test repair.KeyTest,
) (right *key, read format.Read, err error) {
	var first error
	for _, k := range keys {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		k.Deriver = deriver
		k.Test = test
		read, err := locked.Unlock(ctx, k.Key)
		if err == nil {
			return &k, read, nil
		}
		if !isWrongKey(err) {
			return nil, nil, err
		}
		first = cmp.Or(first, err)
	}
	return nil, nil, first
}

func mayBeMistyped(err error) bool {
	return fault.MayHelp(fault.NearMisses, err) || errors.Is(err, format.ErrKeyFileDamaged)
}

// nearMisses lists the few mistakes with a key file first, and then those in the passphrase.
func (v *Vault) nearMisses(given Credential, failure error) (keys []key) {
	typed := format.Key{Passphrase: []byte(given.Passphrase), File: given.KeyFile}
	add := func(passphrase, file []byte, changes ...vault.Note) {
		keys = append(keys, key{Key: format.Key{Passphrase: passphrase, File: file}, changes: changes})
	}
	isIdentity := format.OpensWithKeyFile(v.Info)
	hasKeyFile := v.Info.KeyFile && given.KeyFile != nil && !isIdentity
	if hasKeyFile && given.Passphrase != "" {
		add(typed.Passphrase, nil, fault.Note("slip-no-key-file"))
		add(nil, typed.File, fault.Note("slip-no-passphrase"))
	}
	if v.detected.NearMisses != nil {
		for _, miss := range v.detected.NearMisses(typed) {
			add(miss.Passphrase, miss.File, miss.Change)
		}
	}
	if hasKeyFile {
		for _, file := range credential.KeyFileNearMisses(given.KeyFile) {
			add(typed.Passphrase, file.Content, file.Changes...)
		}
	}
	if isIdentity && !format.IsKeyFileLocked(failure) {
		return keys
	}
	for _, candidate := range credential.NearMisses(given.Passphrase, v.Info.Credential) {
		miss := keyOf(candidate, given)
		if candidate.EncodingOf == "" {
			miss.corrected = candidate.Text
		}
		keys = append(keys, miss)
	}
	return keys
}
