package crypt

import (
	"bytes"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/progress"
)

// S2K is OpenPGP's string-to-key function, in RFC 9580, section 3.7.1.
type S2K struct {
	Hash  Hash
	Salt  []byte
	Count int // bytes to hash; the salt and the password are hashed at least once
}

func (s S2K) String() string { return fmt.Sprintf("S2K (%s, %d bytes)", s.Hash, s.Count) }

// Cost describes one derivation.
func (s S2K) Cost() Cost { return Cost{Function: "S2K", Text: s.String()} }

// Key derives size bytes from password.
func (s S2K) Key(ctx context.Context, deriver Deriver, password []byte, size int) ([]byte, error) {
	return deriver.Derive(ctx, Derivation{
		ID:   keyID(s.String(), size, s.Salt, password),
		Size: size,
		run:  func(ctx context.Context, _ bool) ([]byte, error) { return s.derive(ctx, password, size) },
	})
}

func (s S2K) derive(ctx context.Context, password []byte, size int) ([]byte, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	progress.Report(ctx, progress.Derive, 0, 0)
	unit := slices.Concat(s.Salt, password)
	digestSize := s.Hash.New().Size()
	times := (size + digestSize - 1) / digestSize
	return hashRepeated(s.Hash, times, unit, max(s.Count, len(unit)))[:size], nil
}

func hashRepeated(hash Hash, times int, unit []byte, count int) (sums []byte) {
	isInWebCrypto := hash == SHA1 || hash == SHA256 || hash == SHA384 || hash == SHA512
	if fast.HashRepeated != nil && isInWebCrypto && count >= bulk {
		if sums, err := fast.HashRepeated(hash, times, unit, count); err == nil {
			return sums
		}
	}
	units := bytes.Repeat(unit, 1+min(count, bulk)/max(len(unit), 1))
	for zeros := range times {
		state := hash.New()
		state.Write(make([]byte, zeros))
		for left := count; left > 0; left -= len(units) {
			state.Write(units[:min(left, len(units))])
		}
		sums = state.Sum(sums)
	}
	return sums
}

// RepeatedSHA256 is Password Safe's KDF: one hash of the password and the salt, and then Rounds more.
type RepeatedSHA256 struct {
	Rounds uint64
	Salt   []byte
}

func (r RepeatedSHA256) String() string { return fmt.Sprintf("SHA-256 (i=%d)", r.Rounds) }

// Cost describes one derivation.
func (r RepeatedSHA256) Cost() Cost { return Cost{Function: "SHA-256", Text: r.String()} }

// Check refuses a cost that is past the limit.
func (r RepeatedSHA256) Check() error {
	if r.Rounds > limit.SHA256Rounds {
		return fault.TooLarge("kdf-work", r)
	}
	return nil
}

// Key derives a key from password.
func (r RepeatedSHA256) Key(ctx context.Context, deriver Deriver, password []byte) ([]byte, error) {
	if err := r.Check(); err != nil {
		return nil, err
	}
	return deriver.Derive(ctx, Derivation{
		ID:   keyID(r.String(), r.Salt, password),
		Size: sha256.Size,
		run:  func(ctx context.Context, _ bool) ([]byte, error) { return r.derive(ctx, password) },
	})
}

func (r RepeatedSHA256) derive(ctx context.Context, password []byte) ([]byte, error) {
	const batch = 1 << 15 // rounds between reports
	key := sha256.Sum256(slices.Concat(password, r.Salt))
	for done := uint64(0); done < r.Rounds; done += batch {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		progress.Report(ctx, progress.Derive, int64(done), int64(r.Rounds))
		sha256Rounds(&key, min(batch, r.Rounds-done))
	}
	return key[:], nil
}

func sha256Rounds(digest *[sha256.Size]byte, rounds uint64) {
	if fast.SHA256Rounds != nil {
		fast.SHA256Rounds(digest, rounds)
		return
	}
	for range rounds {
		*digest = sha256.Sum256(digest[:])
	}
}
