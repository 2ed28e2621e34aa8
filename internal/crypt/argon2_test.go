package crypt

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/crypto/argon2"

	"rescate/internal/crypt/blamka"
	"rescate/internal/work/progress"
)

func withEachKernel(t *testing.T, test func(t *testing.T, derive func(a Argon2, password []byte, size int) []byte)) {
	for _, kernel := range blamka.Kernels() {
		t.Run(kernel.Name, func(t *testing.T) {
			test(t, func(a Argon2, password []byte, size int) []byte {
				last, err := a.area(password, size).fill(t.Context(), kernel)
				if err != nil {
					t.Fatal(err)
				}
				return longHash(size, last)
			})
		})
	}
}

func TestArgon2AgreesWithXCrypto(t *testing.T) {
	withEachKernel(t, func(t *testing.T, derive func(Argon2, []byte, int) []byte) {
		random := rand.New(rand.NewPCG(1, 1))
		for round := range 60 {
			a := Argon2{
				Passes: 1 + random.Uint64N(3),
				KiB:    random.Uint64N(3000) * uint64(round%4) / 3,
				Lanes:  1 + random.Uint64N(16),
				Salt:   counting(random.IntN(40)),
			}
			password, size := counting(random.IntN(70)), 4+random.IntN(150)
			want := argon2.IDKey(password, a.Salt, uint32(a.Passes), uint32(a.KiB), uint8(a.Lanes), uint32(size))
			if !bytes.Equal(derive(a, password, size), want) {
				t.Fatalf("%v, size %d", a, size)
			}
		}
	})
}

// The vectors are those of RFC 9106, and of the reference implementation for version 0x10.
func TestArgon2Vectors(t *testing.T) {
	withEachKernel(t, func(t *testing.T, derive func(Argon2, []byte, int) []byte) {
		for _, each := range []struct {
			dataDependent, version10 bool
			want                     string
		}{
			{false, false, "0d640df58d78766c08c037a34a8b53c9d01ef0452d75b65eb52520e96b01e659"},
			{true, false, "512b391b6f1162975371d30919734294f868e3be3984f3c1a13a4db9fabe4acb"},
			{true, true, "96a9d4e5a1734092c85e29f410a45914a5dd1f5cbf08b2670da68a0285abf32b"},
		} {
			a := Argon2{
				Passes:        3,
				KiB:           32,
				Lanes:         4,
				Salt:          bytes.Repeat([]byte{2}, 16),
				Secret:        bytes.Repeat([]byte{3}, 8),
				Data:          bytes.Repeat([]byte{4}, 12),
				DataDependent: each.dataDependent,
				Version10:     each.version10,
			}
			if got := derive(a, bytes.Repeat([]byte{1}, 32), 32); hex.EncodeToString(got) != each.want {
				t.Errorf("%+v: got %x", each, got)
			}
		}
	})
}

func TestArgon2WipesItsMemoryEvenIfItIsCancelled(t *testing.T) {
	for _, isCancelled := range []bool{false, true} {
		var written []*blamka.Block
		watched := blamka.Kernel{Compress: func(out, x, y *blamka.Block, keep bool) {
			written = append(written, out, x, y)
			blamka.Plain.Compress(out, x, y, keep)
		}}
		ctx, cancel := context.WithCancel(t.Context())
		ctx = progress.With(ctx, func(_ string, done, total int64) {
			if isCancelled && 2*done >= total {
				cancel()
			}
		})
		_, err := Argon2{Passes: 2, KiB: 64, Lanes: 1, DataDependent: true}.area(nil, KeySize).fill(ctx, watched)
		cancel()
		isLeft := func(b *blamka.Block) bool { return *b != blamka.Block{} }
		if errors.Is(err, context.Canceled) != isCancelled || written == nil || slices.ContainsFunc(written, isLeft) {
			t.Errorf("cancelled %t: %v", isCancelled, err)
		}
	}
}

func BenchmarkArgon2(b *testing.B) {
	for _, kernel := range blamka.Kernels() {
		for _, kib := range []uint64{256, 64 << 10} {
			a := Argon2{Passes: 3, KiB: kib, Lanes: 1, DataDependent: true}
			b.Run(fmt.Sprintf("%s/%d KiB", kernel.Name, kib), func(b *testing.B) {
				b.SetBytes(int64(a.Passes) * a.memory())
				for b.Loop() {
					_, _ = a.area(nil, KeySize).fill(b.Context(), kernel)
				}
			})
		}
	}
}
