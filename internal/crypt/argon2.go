package crypt

import (
	"context"
	"encoding/binary"
	"fmt"

	"golang.org/x/crypto/blake2b"

	"rescate/internal/crypt/blamka"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/progress"
)

const argon2BlockSize = 1024

// Argon2 is the cost and salt of RFC 9106. The zero values of DataDependent and
// Version10 give Argon2id, version 0x13.
type Argon2 struct {
	Passes, KiB, Lanes uint64
	Salt, Secret, Data []byte
	DataDependent      bool // Argon2d
	Version10          bool
}

// An Argon2Area is the memory-hard middle of Argon2.
type Argon2Area struct {
	Passes, Lanes, LaneLength uint32
	Type, Version             uint32
	FirstBlocks               []byte // two for each lane
	IsAlone                   bool   // it may take every core
}

func (a Argon2) variant() string {
	if a.DataDependent {
		return "Argon2d"
	}
	return "Argon2id"
}

func (a Argon2) String() string {
	return fmt.Sprintf("%s (m=%d KiB, t=%d, p=%d)", a.variant(), a.KiB, a.Passes, a.Lanes)
}

// Cost describes one derivation.
func (a Argon2) Cost() Cost {
	cost := Cost{Function: a.variant(), Text: a.String()}
	if a.Check() == nil {
		cost.Memory = a.memory()
		cost.Lanes = int(a.Lanes)
		cost.Share = float64(a.Passes*a.blocks()) / limit.Argon2Blocks
	}
	return cost
}

// blocks is the size of the work area. A cost under 8 blocks a lane is raised
// here but not in the first hash, as x/crypto does and APM's legacy profile needs.
func (a Argon2) blocks() uint64 {
	return max(a.KiB/(4*a.Lanes), 2) * 4 * a.Lanes
}

// memory returns the bytes that one derivation needs, once Check has passed.
func (a Argon2) memory() int64 { return int64(a.blocks()) * argon2BlockSize }

// Check refuses a cost that is invalid or past the limits.
func (a Argon2) Check() error {
	switch {
	case a.Passes == 0 || a.Lanes == 0:
		return fault.Damaged("kdf-invalid", a)
	case a.KiB > limit.KDFMemory>>10:
		return fault.TooLarge("kdf-memory", (a.KiB-1)>>10+1, limit.KDFMemory>>20)
	case a.Lanes > limit.Argon2Lanes || a.Passes > limit.Argon2Blocks/a.blocks():
		return fault.TooLarge("kdf-work", a)
	}
	return nil
}

// Key derives size bytes from password.
func (a Argon2) Key(ctx context.Context, deriver Deriver, password []byte, size int) ([]byte, error) {
	if err := a.Check(); err != nil {
		return nil, err
	}
	return deriver.Derive(ctx, Derivation{
		ID:   keyID(a.String(), a.Version10, a.Salt, a.Secret, a.Data, password, size),
		Size: size,
		run: func(ctx context.Context, sharesCores bool) ([]byte, error) {
			return a.derive(ctx, password, size, sharesCores)
		},
	})
}

func (a Argon2) derive(ctx context.Context, password []byte, size int, sharesCores bool) ([]byte, error) {
	progress.Report(ctx, progress.Derive, 0, 0)
	area := a.area(password, size)
	area.IsAlone = !sharesCores
	defer clear(area.FirstBlocks)
	if fast.Argon2 != nil {
		last, err := fast.Argon2(ctx, area)
		if err == nil {
			return longHash(size, last), nil
		}
		if settled(err) {
			return nil, err
		}
	}
	last, err := area.fill(ctx, blamka.Fastest())
	if err != nil {
		return nil, err
	}
	return longHash(size, last), nil
}

func (a Argon2) area(password []byte, size int) Argon2Area {
	area := Argon2Area{
		Passes:     uint32(a.Passes),
		Lanes:      uint32(a.Lanes),
		LaneLength: uint32(a.blocks() / a.Lanes),
		Type:       2,
		Version:    0x13,
	}
	if a.DataDependent {
		area.Type = 0
	}
	if a.Version10 {
		area.Version = 0x10
	}
	input := appendWords(nil, area.Lanes, uint32(size), uint32(a.KiB), area.Passes, area.Version, area.Type)
	for _, part := range [][]byte{password, a.Salt, a.Secret, a.Data} {
		input = append(appendWords(input, uint32(len(part))), part...)
	}
	h0 := blake2b.Sum512(input)
	clear(input)
	for lane := range area.Lanes {
		for column := range uint32(2) {
			block := longHash(argon2BlockSize, appendWords(h0[:], column, lane))
			area.FirstBlocks = append(area.FirstBlocks, block...)
		}
	}
	return area
}

// longHash is H′ of RFC 9106, section 3.3.
func longHash(size int, input []byte) []byte {
	input = append(appendWords(nil, uint32(size)), input...)
	out := make([]byte, 0, size)
	for size-len(out) > blake2b.Size {
		link := blake2b.Sum512(input)
		out = append(out, link[:32]...)
		input = link[:]
	}
	last, _ := blake2b.New(size-len(out), nil) // the size is 1 to 64 here
	last.Write(input)
	return last.Sum(out)
}

func appendWords(b []byte, words ...uint32) []byte {
	for _, word := range words {
		b = binary.LittleEndian.AppendUint32(b, word)
	}
	return b
}
