package apm

import (
	"context"
	"crypto/hmac"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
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
	head := file.Head()
	if file.Size < bareHeaderSize+crypt.TagSize || file.Size > largestBare || !input.LooksEncrypted(head) {
		return nil
	}
	readAll := cached(file)
	return &format.Vault{
		Info: vault.Info{Version: "0", Cipher: string(crypt.GCM), KDF: "Argon2id (m=65536–262144 KiB)", KDFMemory: 256 << 20, Credential: vault.Passphrase, Guess: true},
		Unlock: func(ctx context.Context, key format.Key) (format.Read, error) {
			data, err := readAll()
			if err != nil {
				return nil, err
			}
			for _, s := range schemes {
				kdf := crypt.Argon2{Passes: s.passes, KiB: s.kib, Lanes: s.lanes, Salt: data[:bareSaltSize]}
				derived, err := kdf.Key(ctx, key.Passphrase, s.keySize)
				if err != nil {
					return nil, err
				}
				if read := s.try(ctx, file, data, derived); read != nil {
					return read, nil
				}
			}
			return nil, fault.Wrong("wrong-or-not-apm", file.Name)
		},
	}
}

func (s scheme) try(ctx context.Context, file *input.File, data, derived []byte) format.Read {
	m := repair.Message{
		Key:   crypt.Key{Cipher: crypt.GCM, Bytes: derived[:crypt.KeySize]},
		Nonce: data[bareSaltSize:bareHeaderSize], Sealed: data[bareHeaderSize:], File: file, Offset: bareHeaderSize,
	}
	if s.twoLayers {
		return tryTwoLayers(ctx, m, derived[crypt.KeySize:])
	}
	read := format.UnlockMessage(ctx, m, reader)
	if !s.mayHaveMAC || len(m.Sealed) < crypt.TagSize+macSize {
		return read
	}

	end := len(data) - macSize
	m.Sealed = data[bareHeaderSize:end]
	if plain, authentic := m.Open(); authentic {
		return func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
			contents, err := parse(plain)
			if mac := crypt.HMAC(derived[32:64], data[:end]); err == nil && !hmac.Equal(mac, data[end:]) {
				if r.Allowed {
					r.Patch(file, int64(end), mac)
				} else {
					contents.Damage = append(contents.Damage, fault.Note("apm-mac", file.Name))
				}
			}
			return contents, err
		}
	}
	if read == nil {
		return nil
	}
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		if plain, repaired := r.Repair(ctx, m); repaired {
			return parse(plain)
		}
		return read(ctx, r)
	}
}

// tryTwoLayers reads GCM inside ChaCha20-Poly1305. The outer layer is a stream
// cipher, so damage keeps its place, and the inner tag can locate it.
func tryTwoLayers(ctx context.Context, m repair.Message, outerKey []byte) format.Read {
	outer := m
	outer.Key = crypt.Key{Cipher: crypt.ChaCha, Bytes: outerKey}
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
	read := format.UnlockMessage(ctx, m, reader)
	if read == nil || authentic {
		return read
	}
	return func(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
		if !r.Allowed {
			return nil, outer.Diagnose()
		}
		innerRepairer := &repair.Repairer{Allowed: true}
		contents, err := read(ctx, innerRepairer)
		if err != nil || len(contents.Damage) > 0 {
			return contents, err
		}
		repaired, err := innerRepairer.Repaired(m.File).ReadAll()
		r.Patch(outer.File, outer.Offset, outer.Key.Seal(nil, outer.Nonce, repaired, nil))
		return contents, err
	}
}

// describePlain refuses an export that is not encrypted, by name.
func describePlain(candidate *format.Candidate) (*format.Vault, error) {
	if candidate.File.Size > largestBare {
		return nil, nil
	}
	json, err := candidate.JSON()
	if err != nil || !json.Valid {
		return nil, err
	}
	return &format.Vault{}, fault.Unsupported("not-encrypted", candidate.File.Name)
}
