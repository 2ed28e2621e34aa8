package crypt

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/crypto/argon2"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/progress"
)

func TestFillAgreesWithXCrypto(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for round := range 60 {
		a := Argon2{
			Passes: 1 + random.Uint64N(3),
			KiB:    random.Uint64N(3000) * uint64(round%4) / 3,
			Lanes:  1 + random.Uint64N(16),
			Salt:   counting(random.IntN(40)),
		}
		password, size := counting(random.IntN(70)), 4+random.IntN(150)
		last, err := a.area(password, size).Fill(t.Context())
		want := argon2.IDKey(password, a.Salt, uint32(a.Passes), uint32(a.KiB), uint8(a.Lanes), uint32(size))
		if err != nil || !bytes.Equal(longHash(size, last), want) {
			t.Fatalf("%v, size %d: %v", a, size, err)
		}
	}
}

// The vectors are those of RFC 9106, and of the reference implementation for version 0x10.
func TestArgon2d(t *testing.T) {
	for version10, want := range map[bool]string{
		false: "512b391b6f1162975371d30919734294f868e3be3984f3c1a13a4db9fabe4acb",
		true:  "96a9d4e5a1734092c85e29f410a45914a5dd1f5cbf08b2670da68a0285abf32b",
	} {
		a := Argon2{
			Passes:        3,
			KiB:           32,
			Lanes:         4,
			Salt:          bytes.Repeat([]byte{2}, 16),
			Secret:        bytes.Repeat([]byte{3}, 8),
			Data:          bytes.Repeat([]byte{4}, 12),
			DataDependent: true,
			Version10:     version10,
		}
		got, err := a.Key(t.Context(), Direct, bytes.Repeat([]byte{1}, 32), 32)
		if err != nil || hex.EncodeToString(got) != want {
			t.Errorf("version 0x10 %t: %x, %v", version10, got, err)
		}
	}
}

func TestAFastPathThatIsWrongIsNotAdopted(t *testing.T) {
	defer func() { fast = FastPaths{} }()
	adopted, err := Use(t.Context(), FastPaths{
		Argon2:    func(context.Context, Argon2Area) ([]byte, error) { return make([]byte, 1024), nil },
		ScryptMix: func(context.Context, []byte, int) error { return nil },
		PBKDF2: func(context.Context, Hash, []byte, []byte, int, int) ([]byte, error) {
			return nil, errors.New("no such algorithm")
		},
		AESRounds:    func([]byte, []byte, uint64, func(int64)) error { return nil },
		SHA256Rounds: func(*[32]byte, uint64) {},
		OpenGCM: func(key []byte, messages []Message) error { // right, but for checking no tag
			copy(messages[0].Plain, Key{GCM, key}.DecryptUnauthenticated(messages[0].Nonce, messages[0].Sealed))
			messages[0].Authentic = true
			return nil
		},
		OpenChaCha: func([]byte, *Message) {},
		DecryptCBC: func(_, _, _, _ []byte) error { return nil },
		HMAC:       func(_, _ []byte) ([]byte, error) { return make([]byte, 32), nil },
		BLAKE3:     func(*BLAKE3Job) {},
	})
	// One that only fails is harmless: the reference answers for it each time.
	if err != nil || len(adopted) != 1 || adopted[0] != "pbkdf2" {
		t.Errorf("adopted %v, %v", adopted, err)
	}
}

func TestAESKDFStillReportsWhereItsFastPathFails(t *testing.T) {
	defer func() { fast = FastPaths{} }()
	kdf := AESKDF{Rounds: 1<<22 + 1, Seed: make([]byte, KeySize)}
	want, _ := kdf.Key(t.Context(), Direct, kdf.Seed)

	fast.AESRounds = func([]byte, []byte, uint64, func(int64)) error { return errors.New("no such algorithm") }
	var reports []int64
	ctx := progress.With(t.Context(), func(_ string, done, _ int64) { reports = append(reports, done) })
	got, err := kdf.Key(ctx, Direct, kdf.Seed)
	if err != nil || !bytes.Equal(got, want) || !slices.Equal(reports, []int64{0, 1 << 22}) {
		t.Errorf("got %x, %v, after the reports %v", got, err, reports)
	}
}

func TestOutOfMemoryIsNotRetriedInGo(t *testing.T) {
	defer func() { fast = FastPaths{} }()
	fast.Argon2 = func(context.Context, Argon2Area) ([]byte, error) {
		return nil, fault.OutOfMemory("out-of-memory", 1)
	}
	_, err := Argon2{Passes: 1, KiB: 8, Lanes: 1}.Key(t.Context(), Direct, nil, 32)
	if vault.KindOf(err) != vault.OutOfMemory {
		t.Errorf("got %v", err)
	}
}
