package repair

import (
	"bytes"
	"math"
	"math/rand/v2"
	"testing"

	"rescate/internal/crypt"
	"rescate/internal/input"
	"rescate/internal/outcome/limit"
	"rescate/internal/text"
)

func noise(random *rand.Rand, size int) []byte {
	data := make([]byte, size)
	for i := range data {
		data[i] = byte(1 + random.IntN(255))
	}
	return data
}

func sealed(random *rand.Rand, size int) (Message, []byte) {
	plain := noise(random, size)
	m := Message{
		Key:        crypt.Key{Cipher: crypt.GCM, Bytes: noise(random, 32)},
		Nonce:      noise(random, 1+random.IntN(32)),
		Associated: noise(random, random.IntN(41)),
	}
	m.Sealed = m.Key.Seal(nil, m.Nonce, plain, m.Associated)
	m.File = input.FromBytes("v", nil)
	return m, plain
}

func withBurst(m Message, at int, mask []byte) Message {
	m.Sealed = bytes.Clone(m.Sealed)
	for i, b := range mask {
		m.Sealed[at+i] ^= b
	}
	return m
}

func TestEveryShortBurstIsRepairedWhereverItLies(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(1, 1))
	for _, size := range []int{0, 1, 5, 16, 17, 19, 31, 32, 70} {
		m, plain := sealed(random, size)
		for length := 1; length <= longestBurst(len(m.Sealed)); length++ {
			for at := 0; at+length <= len(m.Sealed); at++ {
				got, repaired := (&Repairer{Allowed: true}).Repair(t.Context(), withBurst(m, at, noise(random, length)))
				if !repaired || !bytes.Equal(got, plain) {
					t.Fatalf("size %d: %d bytes at %d", size, length, at)
				}
			}
		}
	}
}

func TestAChangedByteIsRepairedInLargeMessages(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(2, 2))
	for range 20 {
		m, plain := sealed(random, random.IntN(1<<20))
		damaged := withBurst(m, random.IntN(len(m.Sealed)), noise(random, 1))
		got, repaired := (&Repairer{Allowed: true}).Repair(t.Context(), damaged)
		if !repaired || !bytes.Equal(got, plain) {
			t.Fatalf("size %d", len(plain))
		}
	}
}

func TestNothingElseIsRepaired(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(3, 3))
	for range 200 {
		m, _ := sealed(random, 200)
		wrongKey := m
		wrongKey.Key.Bytes = noise(random, 32)
		for what, damaged := range map[string]Message{
			"a long burst": withBurst(m, random.IntN(200), noise(random, longestBurst(216)+1)),
			"two bytes": withBurst(withBurst(m, random.IntN(90), noise(random, 1)),
				100+random.IntN(90), noise(random, 1)),
			"a wrong key": wrongKey,
		} {
			_, repaired := (&Repairer{Allowed: true}).Repair(t.Context(), damaged)
			if repaired || damaged.KeyFits(t.Context(), Lenient) {
				t.Fatalf("%s was taken for a short burst", what)
			}
		}
		if _, repaired := (&Repairer{}).Repair(t.Context(), withBurst(m, 0, []byte{1})); repaired {
			t.Fatal("repaired unasked")
		}
	}
}

func TestTheBoundsThatTheDocsState(t *testing.T) {
	t.Parallel()
	for size := 16; size < 1<<31; size = size*3/2 + 1 {
		if candidates := math.Log2(float64(size)) + 8*float64(longestBurst(size)); candidates > 60 {
			t.Errorf("size %d: 2^%f bursts", size, candidates)
		}
	}
	const burstSearches = 8
	bursts := burstSearches * math.Exp2(60)
	trials := float64(limit.RepairWork / costOfHash)
	// Each byte that a trial has read may be searched for an end, and for a shift in eight ways.
	shiftsAndEnds := float64(limit.RepairWork+limit.InMemory) * (8*257 + 2)
	if all := bursts + trials + shiftsAndEnds; all > math.Exp2(64) {
		t.Errorf("2^%f candidates in all", math.Log2(all))
	}
	// Text of n bytes is a character of 1 to 4 bytes before shorter text. Its chance
	// in noise falls as rateⁿ or faster if this sum is at most 1.
	const rate = 0.47
	sum := 0.0
	for r := range rune(0x110000) {
		character := []byte(string(r))
		if (r < 0xd800 || r > 0xdfff) && text.LongestRun(character, 4) == len(character) {
			sum += math.Pow(256*rate, -float64(len(character)))
		}
	}
	if sum > 1 || convincingText*math.Log2(rate) > -104 {
		t.Errorf("the sum is %f", sum)
	}
}
