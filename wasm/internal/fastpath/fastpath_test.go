//go:build js

package fastpath

import (
	"bytes"
	"context"
	"encoding/hex"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	xpoly1305 "golang.org/x/crypto/poly1305" //nolint:staticcheck // the reference for the kernel

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/vaulttest"
	"rescate/internal/work/progress"
)

const pathCount = 13

func use(t *testing.T, paths crypt.FastPaths, want int) {
	t.Helper()
	if adopted, err := crypt.Use(t.Context(), paths); err != nil || len(adopted) != want {
		t.Fatalf("adopted %v, %v", adopted, err)
	}
}

// strict makes a fast path's failure the test's, so that the reference cannot answer for it.
func strict(t *testing.T) crypt.FastPaths {
	offered := Offer()
	paths, check := offered, func(err error) error { vaulttest.Must(t, err); return nil }
	paths.Argon2 = func(ctx context.Context, area crypt.Argon2Area) ([]byte, error) {
		last, err := offered.Argon2(ctx, area)
		return last, check(err)
	}
	paths.ScryptMix = func(ctx context.Context, block []byte, n int) error {
		return check(offered.ScryptMix(ctx, block, n))
	}
	paths.PBKDF2 = func(ctx context.Context, hash crypt.Hash, password, salt []byte, rounds, size int) ([]byte, error) {
		key, err := offered.PBKDF2(ctx, hash, password, salt, rounds, size)
		return key, check(err)
	}
	paths.HashRepeated = func(hash crypt.Hash, times int, unit []byte, count int) ([]byte, error) {
		sum, err := offered.HashRepeated(hash, times, unit, count)
		return sum, check(err)
	}
	paths.AESRounds = func(key, value []byte, n uint64, onProgress func(int64)) error {
		return check(offered.AESRounds(key, value, n, onProgress))
	}
	paths.SHA256Batch = func(batch crypt.SHA256Batch) ([]byte, error) {
		digests, err := offered.SHA256Batch(batch)
		return digests, check(err)
	}
	paths.OpenGCM = func(key []byte, messages []crypt.Message) error { return check(offered.OpenGCM(key, messages)) }
	paths.RunJobs = func(op crypt.Operation, key []byte, jobs []crypt.Job) error {
		return check(offered.RunJobs(op, key, jobs))
	}
	paths.DecryptCBC = func(key, iv, plain, sealed []byte) error {
		return check(offered.DecryptCBC(key, iv, plain, sealed))
	}
	paths.HMAC = func(key, message []byte) ([]byte, error) {
		mac, err := offered.HMAC(key, message)
		return mac, check(err)
	}
	return paths
}

// differential runs compute on the same seeds with the reference and with the fast paths.
func differential(t *testing.T, rounds int, compute func(random *rand.Rand, round int) ([]byte, error)) {
	var results [2][][]byte
	for side, paths := range []crypt.FastPaths{{}, strict(t)} {
		use(t, paths, pathCount*side)
		for round := range rounds {
			result, err := compute(vaulttest.Random(uint64(round)), round)
			vaulttest.Must(t, err)
			results[side] = append(results[side], result)
		}
	}
	for round := range rounds {
		if !bytes.Equal(results[0][round], results[1][round]) {
			t.Errorf("round %d differs", round)
		}
	}
}

// ragged is a size near a multiple of unit, where off-by-one faults lie.
func ragged(random *rand.Rand, unit, most int) int {
	return max(random.IntN(most)*unit+random.IntN(3)-1+random.IntN(2)*random.IntN(unit), 0)
}

// The rounds go through every length of the padding, with a plain hash and with keys of up to two blocks.
func TestSumsWithMiddles(t *testing.T) {
	differential(t, 192, func(r *rand.Rand, round int) ([]byte, error) {
		var key []byte
		if round%3 > 0 {
			key = vaulttest.Noise(r, 1+ragged(r, 32, 4))
		}
		before := vaulttest.Noise(r, ragged(r, 64, 4))
		size := 1 + r.IntN(80)
		middles := slices.Collect(slices.Chunk(vaulttest.Noise(r, size*(9+r.IntN(8))), size))
		after := vaulttest.Noise(r, 16<<10+round-len(before)-size)
		return slices.Concat(crypt.SumsWithMiddles(crypt.SHA256, key, before, after, middles)...), nil
	})
}

func TestArgon2(t *testing.T) {
	differential(t, 96, func(r *rand.Rand, round int) ([]byte, error) {
		return crypt.Argon2{
			Passes: 1 + r.Uint64N(
				3,
			),
			KiB:           r.Uint64N(1500) * uint64(round%3),
			Lanes:         uint64(1 + round%16),
			DataDependent: r.IntN(2) == 0,
			Version10:     r.IntN(4) == 0,
			Salt:          vaulttest.Noise(r, r.IntN(33)),
			Secret:        vaulttest.Noise(r, r.IntN(3)),
			Data:          vaulttest.Noise(r, r.IntN(3)),
		}.Key(t.Context(), crypt.Direct, vaulttest.Noise(r, round%7*20), 32)
	})
}

// A team reports by slices, and one helper by segments, so progress shows which of them did the work.
func TestArgon2InATeam(t *testing.T) {
	var byTeam [24]bool
	differential(t, 24, func(r *rand.Rand, round int) ([]byte, error) {
		kdf := crypt.Argon2{Passes: 1 + r.Uint64N(3), KiB: 4200 + r.Uint64N(500), Lanes: uint64(2 + round%8)}
		kdf.DataDependent = r.IntN(2) == 0
		kdf.Version10 = r.IntN(4) == 0
		ctx := progress.With(t.Context(), func(_ string, _, total int64) {
			byTeam[round] = total == int64(4*kdf.Passes) // the fast paths run last
		})
		if round%4 == 0 {
			crypt.Reserve(kdf.Cost().Memory, kdf.Cost().Lanes)
		}
		deriver := crypt.Direct
		if round >= 20 {
			deriver = crypt.SideBySide(deriver)
		}
		return kdf.Key(ctx, deriver, vaulttest.Noise(r, 9), 32)
	})
	if slices.Contains(byTeam[:20], false) || slices.Contains(byTeam[20:], true) {
		t.Errorf("by a team: %v", byTeam)
	}
}

func TestALongAESKDF(t *testing.T) {
	differential(t, 2, func(r *rand.Rand, _ int) ([]byte, error) {
		kdf := crypt.AESKDF{Rounds: 1<<18 + r.Uint64N(99), Seed: vaulttest.Noise(r, 32)}
		return kdf.Key(t.Context(), crypt.Direct, vaulttest.Noise(r, 32))
	})
}

func TestAESKDFReportsFromItsHelper(t *testing.T) {
	use(t, strict(t), pathCount)
	var reports []int64
	ctx := progress.With(t.Context(), func(_ string, done, _ int64) { reports = append(reports, done) })
	_, err := crypt.AESKDF{Rounds: 1<<22 + 1, Seed: make([]byte, 32)}.Key(ctx, crypt.Direct, make([]byte, 32))
	if err != nil || !slices.Equal(reports, []int64{0, 1 << 22}) {
		t.Errorf("reports: %v, %v", reports, err)
	}
}

func TestRepeatedSHA256(t *testing.T) {
	differential(t, 20, func(r *rand.Rand, _ int) ([]byte, error) {
		kdf := crypt.RepeatedSHA256{Rounds: uint64(ragged(r, 1<<15, 3)), Salt: vaulttest.Noise(r, 32)}
		return kdf.Key(t.Context(), crypt.Direct, vaulttest.Noise(r, r.IntN(100)))
	})
}

func TestS2K(t *testing.T) {
	hashes := []crypt.Hash{crypt.SHA1, crypt.SHA224, crypt.SHA256, crypt.SHA384, crypt.SHA512}
	differential(t, 40, func(r *rand.Rand, round int) ([]byte, error) {
		kdf := crypt.S2K{Hash: hashes[round%len(hashes)], Salt: vaulttest.Noise(r, 8), Count: ragged(r, 8<<10, 20)}
		return kdf.Key(t.Context(), crypt.Direct, vaulttest.Noise(r, r.IntN(100)), 32)
	})
}

func TestCiphersOfTwoSteps(t *testing.T) {
	differential(t, 40, func(r *rand.Rand, round int) (all []byte, _ error) {
		cipher := []crypt.Cipher{crypt.CTRMAC, crypt.AESSIV}[round%2]
		key := cipher.Key(vaulttest.Noise(r, 64))
		messages := make([]crypt.Message, 1+r.IntN(6))
		for i := range messages {
			plain := vaulttest.Noise(r, ragged(r, 4<<10, 3))
			m := crypt.Message{Nonce: vaulttest.Noise(r, 16), Associated: vaulttest.Noise(r, r.IntN(30))}
			m.Sealed = crypt.NewSIV(key.Bytes).Seal(plain, m.Associated, m.Nonce)
			if cipher == crypt.CTRMAC {
				m.Sealed = append(plain, crypt.HMAC(key.Bytes[32:], slices.Concat(m.Associated, m.Nonce, plain))...)
			}
			m.Sealed[0] ^= byte(i % 2)
			m.Plain = make([]byte, len(plain))
			messages[i] = m
		}
		key.OpenAll(messages)
		for i, m := range messages {
			if m.Authentic != (i%2 == 0) {
				t.Errorf("round %d has the wrong verdict on message %d", round, i)
			}
			all = append(all, m.Plain...)
		}
		return all, nil
	})
}

func TestArgon2dOfRFC9106(t *testing.T) {
	use(t, strict(t), pathCount)
	repeat := func(b byte, n int) []byte { return bytes.Repeat([]byte{b}, n) }
	got, err := crypt.Argon2{
		Passes:        3,
		KiB:           32,
		Lanes:         4,
		Salt:          repeat(2, 16),
		Secret:        repeat(3, 8),
		Data:          repeat(4, 12),
		DataDependent: true,
	}.Key(t.Context(), crypt.Direct, repeat(1, 32), 32)
	if err != nil || hex.EncodeToString(got) != "512b391b6f1162975371d30919734294f868e3be3984f3c1a13a4db9fabe4acb" {
		t.Errorf("got %x, %v", got, err)
	}
}

func TestTheKernelReportsProgressAndRunningOutOfMemory(t *testing.T) {
	use(t, strict(t), pathCount)
	var reports []int64
	ctx := progress.With(t.Context(), func(_ string, done, _ int64) { reports = append(reports, done) })
	_, err := crypt.Argon2{Passes: 6, KiB: 64 << 10, Lanes: 1}.Key(ctx, crypt.Direct, nil, 32)
	vaulttest.Must(t, err)
	if len(reports) < 4 || !slices.IsSorted(reports) {
		t.Errorf("reports: %v", reports)
	}
	_, err = Offer().Argon2(ctx, crypt.Argon2Area{Passes: 1, Lanes: 1, LaneLength: 5 << 20})
	if vault.KindOf(err) != vault.OutOfMemory {
		t.Errorf("5 GiB: %v", err)
	}
}

func TestOtherKDFs(t *testing.T) {
	differential(t, 60, func(r *rand.Rand, round int) ([]byte, error) {
		password, salt := vaulttest.Noise(r, round/3%5*40), vaulttest.Noise(r, r.IntN(33))
		switch round % 3 {
		case 0:
			return crypt.Scrypt{
				N:    2 << r.IntN(13),
				R:    1 + r.Uint64N(8),
				P:    1 + r.Uint64N(2),
				Salt: salt,
			}.Key(t.Context(), crypt.Direct, password)
		case 1:
			return crypt.PBKDF2{
				Hash:       []crypt.Hash{crypt.SHA1, crypt.SHA256, crypt.SHA512}[round/3%3],
				Iterations: 1 + r.Uint64N(500),
				Salt:       salt,
			}.Key(t.Context(), crypt.Direct, password)
		}
		return crypt.AESKDF{
			Rounds: uint64(ragged(r, 1<<15, 3)),
			Seed:   vaulttest.Noise(r, 32),
		}.Key(t.Context(), crypt.Direct, vaulttest.Noise(r, 32))
	})
}

func TestAEADs(t *testing.T) {
	differential(t, 150, func(r *rand.Rand, round int) (result []byte, err error) {
		key := crypt.Key{
			Cipher: []crypt.Cipher{crypt.GCM, crypt.ChaCha, crypt.XChaCha}[round%3],
			Bytes:  vaulttest.Noise(r, 32),
		}
		nonceSize, messages := []int{12, 12, 24, 24, 12, 24}[round%6], make([]crypt.Message, 6)
		for i := range messages {
			plain, m := vaulttest.Noise(r, min(i, 1)*ragged(r, 256, 9)), &messages[i]
			m.Nonce = vaulttest.Noise(r, nonceSize)
			m.Associated = vaulttest.Noise(r, ragged(r, 16, 3))
			m.Plain = make([]byte, len(plain))
			m.Sealed = key.Seal(nil, m.Nonce, plain, m.Associated)
			if i == round%7 {
				m.Sealed[r.IntN(len(m.Sealed))] ^= 1 << r.IntN(8)
			}
		}
		key.OpenAll(messages)
		for i, m := range messages {
			if m.Authentic == (i == round%7) {
				return nil, fmt.Errorf("round %d, message %d: authentic is %t", round, i, m.Authentic)
			}
			if m.Authentic {
				result = append(result, m.Plain...)
			}
		}
		return result, nil
	})
}

// Random keys never reach the last reduction, which these do.
func TestPoly1305AroundItsPrime(t *testing.T) {
	for _, r := range [][]byte{{1}, {2}, bytes.Repeat([]byte{0xff}, 16)} {
		for low := range 256 {
			var key [32]byte
			var want [16]byte
			copy(key[:], r)
			copy(key[16:], bytes.Repeat([]byte{byte(low)}, 16))
			message := bytes.Repeat([]byte{0xff}, 16*(1+low%4))
			message[0] = byte(low)
			xpoly1305.Sum(&want, message, &key)
			mac := newPoly1305(key[:16])
			mac.writePadded(message)
			if !bytes.Equal(mac.sum(key[16:]), want[:]) {
				t.Fatalf("r %x, low byte %d", r, low)
			}
		}
	}
}

func TestBLAKE3(t *testing.T) {
	differential(t, 240, func(r *rand.Rand, round int) ([]byte, error) {
		hash := crypt.NewBLAKE3()
		data := vaulttest.Noise(r, ragged(r, []int{64, 1024, 64 << 10}[round%3], []int{20, 70, 10}[round%3]))
		for len(data) > 0 {
			n, err := hash.Write(data[:min(ragged(r, 64<<10, 4), len(data))])
			data = data[n:]
			if err != nil {
				return nil, err
			}
		}
		return hash.Sum(nil), nil
	})
}

func TestCBCAndHMAC(t *testing.T) {
	differential(t, 20, func(r *rand.Rand, _ int) ([]byte, error) {
		key, data := vaulttest.Noise(r, 32), vaulttest.Noise(r, 16<<10+ragged(r, 16, 99))
		return append(crypt.DecryptCBC(key, key[:16], data), crypt.HMAC(vaulttest.Noise(r, 1+r.IntN(80)), data)...), nil
	})
}
