package crypt

import (
	"cmp"
	"context"
	"crypto/aes"
	"crypto/pbkdf2"
	"crypto/sha256"
	"fmt"
	"slices"

	"golang.org/x/crypto/scrypt"

	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/memory"
	"rescate/internal/work/parallel"
	"rescate/internal/work/progress"
)

// KeySize is the size of every cipher key in every format.
const KeySize = 32

// PBKDF2 is the cost and salt of RFC 8018.
type PBKDF2 struct {
	Hash       Hash
	Iterations uint64
	Salt       []byte
	Size       int // of the key, if that is not KeySize
}

func (p PBKDF2) String() string { return fmt.Sprintf("PBKDF2 (%s, i=%d)", p.Hash, p.Iterations) }

// Cost describes one derivation.
func (p PBKDF2) Cost() Cost {
	cost := Cost{Function: "PBKDF2", Text: p.String()}
	if p.Check() == nil {
		cost.Share = float64(p.Iterations) / limit.PBKDF2Iterations
	}
	return cost
}

// Check refuses a cost that is invalid or past the limit.
func (p PBKDF2) Check() error {
	if p.Iterations == 0 {
		return fault.Damaged("kdf-invalid", p)
	}
	if p.Iterations > limit.PBKDF2Iterations {
		return fault.TooLarge("kdf-work", p)
	}
	return nil
}

// Key derives a key from password.
func (p PBKDF2) Key(ctx context.Context, deriver Deriver, password []byte) ([]byte, error) {
	if err := p.Check(); err != nil {
		return nil, err
	}
	p.Size = cmp.Or(p.Size, KeySize)
	return deriver.Derive(ctx, Derivation{
		ID:   keyID(p.String(), p.Size, p.Salt, password),
		Size: p.Size,
		run:  func(ctx context.Context, _ bool) ([]byte, error) { return p.derive(ctx, password) },
	})
}

func (p PBKDF2) derive(ctx context.Context, password []byte) ([]byte, error) {
	progress.Report(ctx, progress.Derive, 0, 0)
	if fast.PBKDF2 != nil {
		if key, err := fast.PBKDF2(ctx, p.Hash, password, p.Salt, int(p.Iterations), p.Size); settled(err) {
			return key, err
		}
	}
	return parallel.Abandonable(ctx, func() ([]byte, error) {
		return pbkdf2.Key(p.Hash.New, string(password), p.Salt, int(p.Iterations), p.Size)
	})
}

// Scrypt is the cost and salt of RFC 7914.
type Scrypt struct {
	N, R, P uint64
	Salt    []byte
}

func (s Scrypt) String() string { return fmt.Sprintf("scrypt (N=%d, r=%d, p=%d)", s.N, s.R, s.P) }

// Cost describes one derivation.
func (s Scrypt) Cost() Cost {
	cost := Cost{Function: "scrypt", Text: s.String()}
	if s.Check() == nil {
		cost.Memory = s.memory()
		cost.Share = float64(s.N*s.R*s.P) / limit.ScryptWork
	}
	return cost
}

// memory returns the bytes that one derivation needs, once Check has passed.
func (s Scrypt) memory() int64 { return int64(128 * s.R * (s.N + s.P + 2)) }

// Check refuses a cost that is invalid or past the limits.
func (s Scrypt) Check() error {
	const largestFactor = 1 << 12 // bounds r × p, which sets the size of a separate buffer
	switch {
	case s.N < 2 || s.N&(s.N-1) != 0 || s.R == 0 || s.P == 0:
		return fault.Damaged("kdf-invalid", s)
	case s.R > largestFactor || s.P > largestFactor/s.R:
		return fault.TooLarge("kdf-work", s)
	case s.N > limit.KDFMemory/128/s.R:
		return fault.TooLarge("kdf-memory", min(s.N, 1<<48)*s.R>>13, limit.KDFMemory>>20)
	case s.N*s.R*s.P > limit.ScryptWork:
		return fault.TooLarge("kdf-work", s)
	}
	return nil
}

// Key derives a key from password.
func (s Scrypt) Key(ctx context.Context, deriver Deriver, password []byte) ([]byte, error) {
	if err := s.Check(); err != nil {
		return nil, err
	}
	return deriver.Derive(ctx, Derivation{
		ID:   keyID(s.String(), s.Salt, password),
		Size: KeySize,
		run:  func(ctx context.Context, _ bool) ([]byte, error) { return s.derive(ctx, password) },
	})
}

func (s Scrypt) derive(ctx context.Context, password []byte) ([]byte, error) {
	progress.Report(ctx, progress.Derive, 0, 0)
	if fast.ScryptMix != nil {
		if key, err := s.fastKey(ctx, password); settled(err) {
			return key, err
		}
	}
	if err := memory.Check(s.memory()); err != nil {
		return nil, err
	}
	return parallel.Abandonable(ctx, func() ([]byte, error) {
		return scrypt.Key(password, s.Salt, int(s.N), int(s.R), int(s.P), KeySize)
	})
}

func (s Scrypt) fastKey(ctx context.Context, password []byte) ([]byte, error) {
	blocks, err := pbkdf2.Key(sha256.New, string(password), s.Salt, 1, int(128*s.R*s.P))
	if err != nil {
		return nil, err
	}
	defer clear(blocks)
	for block := range slices.Chunk(blocks, int(128*s.R)) {
		if err := fast.ScryptMix(ctx, block, int(s.N)); err != nil {
			return nil, err
		}
	}
	return pbkdf2.Key(sha256.New, string(password), blocks, 1, KeySize)
}

// AESKDF is KeePass's own KDF: many rounds of AES under a public seed.
type AESKDF struct {
	Rounds uint64
	Seed   []byte
}

func (a AESKDF) String() string { return fmt.Sprintf("AES-KDF (i=%d)", a.Rounds) }

// Cost describes one derivation.
func (a AESKDF) Cost() Cost {
	const halvesOfKey = 2
	return Cost{Function: "AES-KDF", Text: a.String(), Lanes: halvesOfKey}
}

// Check refuses a cost that is invalid or past the limit.
func (a AESKDF) Check() error {
	if len(a.Seed) != KeySize {
		return fault.Damaged("kdf-invalid", a)
	}
	if a.Rounds > limit.AESKDFRounds {
		return fault.TooLarge("kdf-work", a)
	}
	return nil
}

// Key derives a key from a 32-byte secret.
func (a AESKDF) Key(ctx context.Context, deriver Deriver, secret []byte) ([]byte, error) {
	if err := a.Check(); err != nil {
		return nil, err
	}
	return deriver.Derive(ctx, Derivation{
		ID:   keyID(a.String(), a.Seed, secret),
		Size: sha256.Size,
		run:  func(ctx context.Context, _ bool) ([]byte, error) { return a.derive(ctx, secret) },
	})
}

func (a AESKDF) derive(ctx context.Context, secret []byte) ([]byte, error) {
	value := slices.Clone(secret)
	defer clear(value)
	for done := uint64(0); done < a.Rounds; {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		report := func(more int64) { progress.Report(ctx, progress.Derive, int64(done)+more, int64(a.Rounds)) }
		report(0)
		done += a.advance(value, a.Rounds-done, report)
	}
	key := sha256.Sum256(value)
	return key[:], nil
}

// advance does one batch of the remaining rounds, and returns how many it did. The caller can cancel between batches.
func (a AESKDF) advance(value []byte, left uint64, report func(more int64)) (rounds uint64) {
	// The fast path reports by itself, and its halves wait for each other at the end of each batch.
	const fastBatch, slowBatch = 1 << 26, 1 << 22
	rounds = min(left, fastBatch)
	if fast.AESRounds != nil && fast.AESRounds(a.Seed, value, rounds, report) == nil {
		return rounds
	}
	rounds = min(left, slowBatch)
	block, _ := aes.NewCipher(a.Seed) // Check saw the size
	first, second := value[:aes.BlockSize], value[aes.BlockSize:]
	for range rounds {
		block.Encrypt(first, first)
		block.Encrypt(second, second)
	}
	return rounds
}
