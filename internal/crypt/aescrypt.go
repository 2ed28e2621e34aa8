package crypt

import (
	"context"
	"crypto/sha256"
	"fmt"

	"rescate/internal/work/progress"
)

const aesCryptRounds = 8192

// AESCryptKDF is the KDF of AES Crypt's formats 0 to 2. Each round hashes the last digest and the password.
type AESCryptKDF struct {
	IV []byte
}

func (AESCryptKDF) String() string { return fmt.Sprintf("SHA-256 (i=%d)", aesCryptRounds) }

// Cost describes one derivation.
func (a AESCryptKDF) Cost() Cost { return Cost{Function: "SHA-256", Text: a.String()} }

// Key derives a key from password, which is in UTF-16 already.
func (a AESCryptKDF) Key(ctx context.Context, deriver Deriver, password []byte) ([]byte, error) {
	return deriver.Derive(ctx, Derivation{
		ID:   keyID("AES Crypt", a.IV, password),
		Size: sha256.Size,
		run:  func(ctx context.Context, _ bool) ([]byte, error) { return a.derive(ctx, password) },
	})
}

func (a AESCryptKDF) derive(ctx context.Context, password []byte) ([]byte, error) {
	progress.Report(ctx, progress.Derive, 0, 0)
	message := make([]byte, sha256.Size+len(password))
	defer clear(message)
	copy(message[:sha256.Size], a.IV)
	copy(message[sha256.Size:], password)
	var digest [sha256.Size]byte
	for range aesCryptRounds {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		digest = sha256.Sum256(message)
		copy(message, digest[:])
	}
	return digest[:], nil
}
