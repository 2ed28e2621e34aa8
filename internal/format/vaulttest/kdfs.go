package vaulttest

import (
	"context"
	"crypto/aes"
	"crypto/pbkdf2"
	"crypto/sha256"
	"crypto/sha3"
	"crypto/subtle"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"
	"testing"

	"golang.org/x/crypto/salsa20/salsa" //nolint:staticcheck // scrypt needs the bare core

	"rescate/internal/crypt"
)

// KDFs lets a test open a vault thousands of times. It computes each derivation
// once. After Freeze, any new one gives noise at no cost, which to a vault is
// just what a wrong passphrase or a changed salt gives.
type KDFs struct {
	mu      sync.Mutex
	known   map[string][]byte
	frozen  bool
	unknown int
}

// RememberKDFs puts KDFs behind the seam for the length of a test.
func RememberKDFs(tb testing.TB) *KDFs {
	k := &KDFs{known: map[string][]byte{}}
	paths := crypt.FastPaths{
		Argon2:       k.argon2,
		ScryptMix:    k.scryptMix,
		PBKDF2:       k.pbkdf2,
		AESRounds:    k.aesRounds,
		SHA256Rounds: k.sha256Rounds,
	}
	const offered = 5
	adopted, err := crypt.Use(context.Background(), paths)
	Must(tb, err)
	if len(adopted) != offered {
		tb.Fatalf("only %v passed their known answers", adopted)
	}
	clear(k.known) // of the known answers
	tb.Cleanup(func() {
		_, err := crypt.Use(context.Background(), crypt.FastPaths{})
		Must(tb, err)
	})
	return k
}

// Freeze ends the real derivations.
func (k *KDFs) Freeze() { k.frozen = true }

// IsIdle reports whether nothing was derived here before Freeze.
func (k *KDFs) IsIdle() bool { return len(k.known) == 0 }

// Unknown counts the derivations that have given noise.
func (k *KDFs) Unknown() int {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.unknown
}

func (k *KDFs) recall(size int, compute func() ([]byte, error), inputs ...any) (result []byte, err error) {
	k.mu.Lock()
	defer k.mu.Unlock()
	key := fmt.Sprintf("%x", inputs)
	if k.known[key] == nil && k.frozen {
		k.unknown++
		return sha3.SumSHAKE128([]byte(key), size), nil
	}
	if k.known[key] == nil {
		k.known[key], err = compute()
	}
	return slices.Clone(k.known[key]), err
}

func (k *KDFs) argon2(ctx context.Context, area crypt.Argon2Area) ([]byte, error) {
	return k.recall(1024, func() ([]byte, error) { return area.Fill(ctx) }, area.FirstBlocks[:64])
}

func (k *KDFs) pbkdf2(_ context.Context, name crypt.Hash, password, salt []byte, rounds, size int) ([]byte, error) {
	return k.recall(size, func() ([]byte, error) {
		return pbkdf2.Key(name.New, string(password), salt, rounds, size)
	}, name, password, salt, rounds, size)
}

func (k *KDFs) aesRounds(key, value []byte, rounds uint64, _ func(int64)) error {
	result, err := k.recall(len(value), func() ([]byte, error) {
		block, err := aes.NewCipher(key)
		out := slices.Clone(value)
		for i := range 2 * rounds {
			block.Encrypt(out[i%2*16:], out[i%2*16:])
		}
		return out, err
	}, key, value, rounds)
	copy(value, result)
	return err
}

func (k *KDFs) sha256Rounds(digest *[sha256.Size]byte, rounds uint64) {
	result, _ := k.recall(len(digest), func() ([]byte, error) {
		sum := *digest
		for range rounds {
			sum = sha256.Sum256(sum[:])
		}
		return sum[:], nil
	}, digest[:], rounds)
	copy(digest[:], result)
}

func (k *KDFs) scryptMix(_ context.Context, block []byte, n int) error {
	result, err := k.recall(len(block), func() ([]byte, error) {
		x := slices.Clone(block)
		table := make([][]byte, n)
		for i := range table {
			table[i] = x
			x = blockMix(x)
		}
		for range n {
			subtle.XORBytes(x, x, table[int(binary.LittleEndian.Uint32(x[len(x)-64:]))&(n-1)])
			x = blockMix(x)
		}
		return x, nil
	}, block, n)
	copy(block, result)
	return err
}

func blockMix(in []byte) []byte {
	out := make([]byte, len(in))
	x := [64]byte(in[len(in)-64:])
	for i := range len(in) / 64 {
		subtle.XORBytes(x[:], x[:], in[64*i:])
		salsa.Core208(&x, &x)
		copy(out[i/2*64+i%2*len(in)/2:], x[:])
	}
	return out
}
