package apm

import (
	"context"
	"crypto/hmac"
	"sync"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

const (
	bareSaltSize   = 16
	bareHeaderSize = bareSaltSize + 12
	// These files hold no attachments, so anything larger is some other noise.
	largestBare = 64 << 20
)

// A scheme is one of the ways in which APM has written a file with no header.
type scheme struct {
	passes, kib, lanes uint64
	keySize            int
	mayHaveMAC         bool
	twoLayers          bool
}

var schemes = []scheme{
	{passes: 3, kib: 64 << 10, lanes: 2, keySize: 96, mayHaveMAC: true}, // exports from v8
	{passes: 1, kib: 64 << 10, lanes: 4, keySize: 32},                   // v1 and v2
	{passes: 1, kib: 256 << 10, lanes: 4, keySize: 32},                  // v5, and exports of v4
	{passes: 3, kib: 128 << 10, lanes: 4, keySize: 96},                  // exports of v6 and v7
	{passes: 1, kib: 256 << 10, lanes: 4, keySize: 64, twoLayers: true}, // v4
}

func guess(file *input.File) *format.Vault {
	hasPossibleSize := file.Size >= bareHeaderSize+crypt.TagSize && file.Size <= largestBare
	if !hasPossibleSize || !input.LooksEncrypted(file.Head()) {
		return nil
	}
	b := &bare{file: file, readAll: sync.OnceValues(file.ReadAll)}
	return &format.Vault{
		Unlock: b.unlock,
		Layout: repair.Layout{Header: repair.First(bareHeaderSize)},
		KDF:    crypt.Cost{Function: "Argon2id", Text: "Argon2id (m=65536–262144 KiB)", Memory: 256 << 20},
		Info: vault.Info{
			Version:    "0",
			Cipher:     string(crypt.GCM),
			Credential: vault.Passphrase,
			Guess:      true,
		},
	}
}

// bare is a file that may be a vault with no header.
type bare struct {
	file    *input.File
	readAll func() ([]byte, error) // reads once, however many keys are tried
}

func (b *bare) unlock(ctx context.Context, key format.Key) (format.Read, error) {
	data, err := b.readAll()
	if err != nil {
		return nil, err
	}
	for _, s := range schemes {
		kdf := crypt.Argon2{Passes: s.passes, KiB: s.kib, Lanes: s.lanes, Salt: data[:bareSaltSize]}
		derived, err := kdf.Key(ctx, key.Deriver, key.Passphrase, s.keySize)
		if err != nil {
			return nil, err
		}
		if read := s.try(ctx, key.Test, b.file, data, derived); read != nil {
			return read, nil
		}
	}
	return nil, fault.Wrong("wrong-or-not-apm", b.file.Name)
}

// try returns nil for a wrong key.
func (s scheme) try(ctx context.Context, test repair.KeyTest, file *input.File, data, derived []byte) format.Read {
	whole := repair.Message{
		Key:    crypt.GCM.Key(derived[:crypt.KeySize]),
		Nonce:  data[bareSaltSize:bareHeaderSize],
		Sealed: data[bareHeaderSize:],
		File:   file,
		Offset: bareHeaderSize,
	}
	if s.twoLayers {
		return tryTwoLayers(ctx, test, whole, derived[crypt.KeySize:])
	}
	readWhole := format.UnlockMessage(ctx, test, whole, parser)
	if !s.mayHaveMAC || len(whole.Sealed) < crypt.TagSize+macSize {
		return readWhole
	}

	beforeMAC := whole
	beforeMAC.Sealed = data[bareHeaderSize : len(data)-macSize]
	beforeMAC.Trailer = macSize
	if plain, authentic := beforeMAC.Open(); authentic {
		return readAndCheckMAC(file, data, plain, derived[32:64])
	}
	if readWhole == nil {
		return nil
	}
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		if plain, repaired := r.Repair(ctx, beforeMAC); repaired {
			return parse(plain, r.Budget())
		}
		if _, hasNoMAC := whole.Open(); !hasNoMAC {
			r.Suspect(beforeMAC.Clue())
		}
		return readWhole(ctx, r)
	}
}

func readAndCheckMAC(file *input.File, data, plain, macKey []byte) format.Read {
	return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		contents, err := parse(plain, r.Budget())
		if err != nil {
			return nil, err
		}
		end := len(data) - macSize
		mac := crypt.HMAC(macKey, data[:end])
		switch {
		case hmac.Equal(mac, data[end:]):
		case r.Allowed:
			r.Patch(file, int64(end), mac)
		default:
			contents.Damage = append(contents.Damage, fault.Note("apm-mac", file.Name))
		}
		return contents, nil
	}
}

// tryTwoLayers reads GCM inside ChaCha20-Poly1305. The outer layer is a stream
// cipher, so damage keeps its place, and the inner tag can locate it.
func tryTwoLayers(ctx context.Context, test repair.KeyTest, m repair.Message, outerKey []byte) format.Read {
	outer := m
	outer.Key = crypt.ChaCha.Key(outerKey)
	if len(outer.Sealed) < 12+2*crypt.TagSize {
		return nil
	}
	inner, authentic := outer.Open()
	if !authentic {
		inner = outer.Key.DecryptUnauthenticated(outer.Nonce, outer.Sealed[:len(outer.Sealed)-crypt.TagSize])
	}
	m.Nonce = inner[:12]
	m.Sealed = inner[12:]
	m.File = input.FromBytes(m.File.Name, inner)
	m.Offset = 12
	read := format.UnlockMessage(ctx, test, m, parser)
	if read == nil || authentic {
		return read
	}
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		if !r.Allowed {
			r.Suspect(outer.Clue())
			return nil, outer.Diagnose()
		}
		innerRepairer := &repair.Repairer{Allowed: true}
		contents, err := read(ctx, innerRepairer)
		if err != nil || len(contents.Damage) > 0 {
			return contents, err
		}
		repaired, err := innerRepairer.Repaired(m.File).ReadAll()
		if err != nil {
			return nil, err
		}
		r.Patch(outer.File, outer.Offset, outer.Key.Seal(nil, outer.Nonce, repaired, nil))
		return contents, nil
	}
}

// describePlain refuses an export that is not encrypted, by name.
func describePlain(candidate *format.Candidate) (*format.Vault, error) {
	if candidate.File.Size > largestBare {
		return nil, nil
	}
	json, err := candidate.JSON()
	if err != nil {
		return nil, err
	}
	// Other programs' JSON starts with "entries" too.
	entries := json.Document.Get("entries")
	needsASign := len(entries.Items) > 0 || candidate.File.Inside(input.Pasted)
	if !json.Valid || entries.Kind == jsontree.Object || needsASign && json.Mentions(`"account"`) == 0 {
		return nil, nil
	}
	return &format.Vault{}, fault.Unsupported("not-encrypted", candidate.File.Name)
}
