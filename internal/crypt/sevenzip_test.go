package crypt

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"testing"

	"rescate/core/vault"
)

// Archives from 7-Zip test the usual settings. This tests the others, and the fast path, against the plain definition.
func TestCountedSHA256IsOneHashOfAllRepeats(t *testing.T) {
	before := fast
	defer func() { fast = before }()
	calls := 0
	working := func(_ Hash, _ int, unit []byte, count int) ([]byte, error) {
		calls++
		return digest(unit[:count])
	}
	failing := func(Hash, int, []byte, int) ([]byte, error) { return nil, errors.New("no") }
	for _, path := range []func(Hash, int, []byte, int) ([]byte, error){nil, working, failing} {
		fast.HashRepeated = path
		for _, kdf := range []CountedSHA256{{Power: 0}, {Power: 3, Salt: counting(16)}, {Power: 14}} {
			want := sha256.New()
			for i := range uint64(1) << kdf.Power {
				want.Write(kdf.Salt)
				want.Write(binary.LittleEndian.AppendUint64(counting(22), i))
			}
			if got, err := kdf.Key(t.Context(), Direct, counting(22)); err != nil || !bytes.Equal(got, want.Sum(nil)) {
				t.Errorf("%v: got %x, %v", kdf, got, err)
			}
		}
	}
	if calls != 1 {
		t.Errorf("the fast path was taken %d times", calls)
	}
}

func TestCountedSHA256HasTheBoundsOf7Zip(t *testing.T) {
	got, err := CountedSHA256{Power: 63, Salt: []byte("s")}.Key(t.Context(), Direct, []byte("pw"))
	if want := append([]byte("spw"), make([]byte, 29)...); err != nil || !bytes.Equal(got, want) {
		t.Errorf("with no hashing: %x, %v", got, err)
	}
	for power, kind := range map[int]vault.Kind{24: "", 25: vault.TooLarge, 62: vault.TooLarge} {
		if err := (CountedSHA256{Power: power}).Check(); vault.KindOf(err) != kind {
			t.Errorf("2^%d: %v", power, err)
		}
	}
}
