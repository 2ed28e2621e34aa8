package crypt

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/progress"
)

// CountedSHA256 is the KDF of 7z: one SHA-256 over 2^Power repeats of the salt, the password and a counter.
type CountedSHA256 struct {
	Power int
	Salt  []byte
}

// noHashing is the power with which the key is just the salt and the password.
const noHashing = 63

const counterSize = 8

func (c CountedSHA256) String() string { return fmt.Sprintf("SHA-256 (i=%d)", c.repeats()) }

func (c CountedSHA256) repeats() int64 {
	if c.Power == noHashing {
		return 0
	}
	return 1 << c.Power
}

// Cost describes one derivation.
func (c CountedSHA256) Cost() Cost {
	cost := Cost{Function: "SHA-256", Text: c.String()}
	if c.Check() == nil {
		cost.Share = float64(c.repeats()) / limit.SevenZipRepeats
	}
	return cost
}

// Check refuses a cost that is past the limit.
func (c CountedSHA256) Check() error {
	if c.repeats() > limit.SevenZipRepeats {
		return fault.TooLarge("kdf-work", c)
	}
	return nil
}

// Key derives a key from password, which the caller has encoded.
func (c CountedSHA256) Key(ctx context.Context, deriver Deriver, password []byte) ([]byte, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	return deriver.Derive(ctx, Derivation{
		ID:   keyID("counted "+c.String(), c.Salt, password),
		Size: sha256.Size,
		run:  func(ctx context.Context, _ bool) ([]byte, error) { return c.derive(ctx, password) },
	})
}

func (c CountedSHA256) derive(ctx context.Context, password []byte) ([]byte, error) {
	const batchSize, largestMessage = 256 << 10, 128 << 20
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	secret := slices.Concat(c.Salt, password)
	if c.Power == noHashing {
		return append(secret, make([]byte, sha256.Size)...)[:sha256.Size], nil
	}
	unit := slices.Concat(secret, make([]byte, counterSize))
	repeats, unitSize := c.repeats(), int64(len(unit))

	// WebCrypto hashes only a whole message.
	if size := repeats * unitSize; fast.HashRepeated != nil && size >= bulk && size <= largestMessage {
		progress.Report(ctx, progress.Derive, 0, 0)
		message := bytes.Repeat(unit, int(repeats))
		setCounters(message, unitSize, 0)
		defer clear(message)
		if key, err := fast.HashRepeated(SHA256, 1, message, len(message)); err == nil {
			return key, nil
		}
	}

	state := sha256.New()
	step := max(batchSize/unitSize, 1)
	batch := bytes.Repeat(unit, int(step))
	for done := int64(0); done < repeats; done += step {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		progress.Report(ctx, progress.Derive, done, repeats)
		setCounters(batch, unitSize, done)
		state.Write(batch[:min(step, repeats-done)*unitSize])
	}
	return state.Sum(nil), nil
}

// setCounters numbers the repeats in message. Leaving the rest in place saves a copy for each, which is slow in wasm.
func setCounters(message []byte, unitSize, first int64) {
	counter := uint64(first)
	for end := unitSize; end <= int64(len(message)); end += unitSize {
		binary.LittleEndian.PutUint64(message[end-counterSize:], counter)
		counter++
	}
}
