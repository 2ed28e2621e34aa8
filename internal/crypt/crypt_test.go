package crypt

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"testing"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/progress"
)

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
