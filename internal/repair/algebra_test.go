package repair

import (
	"bytes"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"rescate/internal/crypt"
	"rescate/internal/input"
)

func (x residue) big() *big.Int {
	n := new(big.Int)
	for _, word := range []uint64{x.top, x.high, x.low} {
		n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(word))
	}
	return n
}

func TestResiduesAgreeWithBigNumbers(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(4, 4))
	numbers := []residue{{}, {low: 1}, prime.minus(residue{low: 1}), {top: 1}, {1<<64 - 1, 1<<64 - 1, 2}}
	for range 20 {
		numbers = append(numbers, residue{random.Uint64(), random.Uint64(), random.Uint64N(4)})
	}
	for _, x := range numbers {
		times := newMultiplier(x)
		for _, y := range numbers {
			for name, pair := range map[string][2]*big.Int{
				"plus":  {x.plus(y).big(), new(big.Int).Add(x.big(), y.big())},
				"minus": {x.minus(y).big(), new(big.Int).Sub(x.big(), y.big())},
				"times": {x.times(y).big(), new(big.Int).Mul(x.big(), y.big())},
				"table": {times.apply(y).big(), new(big.Int).Mul(x.big(), y.big())},
			} {
				if pair[0].Cmp(pair[1].Mod(pair[1], prime.big())) != 0 {
					t.Fatalf("%v %s %v", x, name, y)
				}
			}
		}
		if x != (residue{}) && x.times(x.inverse()) != (residue{low: 1}) {
			t.Errorf("the inverse of %v", x)
		}
	}
}

// eachMessage seals short messages under every cipher.
func eachMessage(test func(random *rand.Rand, m Message, plain []byte)) {
	random := rand.New(rand.NewPCG(5, 5))
	for cipher, nonceSize := range []int{12, 12, 24} {
		for _, size := range []int{1, 15, 16, 17, 50} {
			m, plain := sealed(random, size)
			m.Key.Cipher = []crypt.Cipher{crypt.GCM, crypt.ChaCha, crypt.XChaCha}[cipher]
			m.Nonce = noise(random, nonceSize)
			m.Sealed = m.Key.Seal(nil, m.Nonce, plain, m.Associated)
			test(random, m, plain)
		}
	}
}

func TestOneOrTwoChangedBytesAreRepairedUnderEveryCipher(t *testing.T) {
	t.Parallel()
	eachMessage(func(random *rand.Rand, m Message, plain []byte) {
		for at := range m.Sealed {
			length := 2
			if at == len(plain)-1 || at == len(m.Sealed)-1 {
				length = 1
			}
			for _, mask := range [][]byte{noise(random, 1), noise(random, length)} {
				got, repaired := (&Repairer{Allowed: true}).Repair(t.Context(), withBurst(m, at, mask))
				if !repaired || !bytes.Equal(got, plain) {
					t.Fatalf("%s, size %d: %d bytes at %d", m.Key.Cipher, len(plain), len(mask), at)
				}
			}
		}
	})
}

func TestTheEndIsFoundBeforeAnyTail(t *testing.T) {
	t.Parallel()
	eachMessage(func(random *rand.Rand, m Message, _ []byte) {
		want := len(m.Sealed)
		m.Sealed = append(m.Sealed, noise(random, random.IntN(100))...)
		if size, found := findEnd(t.Context(), m); !found || size != want {
			t.Errorf("%s: got %d, want %d", m.Key.Cipher, size, want)
		}
		if _, found := findEnd(t.Context(), withBurst(m, 0, []byte{1})); found {
			t.Errorf("%s: a damaged message has an end", m.Key.Cipher)
		}
	})
}

func TestADroppedOrInsertedByteIsUndoneWhereverItWas(t *testing.T) {
	t.Parallel()
	eachMessage(func(random *rand.Rand, m Message, _ []byte) {
		whole := m.Sealed
		for at := range whole {
			dropped := slices.Delete(bytes.Clone(whole), at, at+1)
			inserted := slices.Insert(bytes.Clone(whole), at, noise(random, 1)...)
			for _, m.Sealed = range [][]byte{dropped, inserted} {
				file := input.FromBytes("v", m.Sealed)
				edit, found := findShift(t.Context(), m, file)
				if !found {
					t.Fatalf("%s: %d of %d bytes, at %d", m.Key.Cipher, len(m.Sealed), len(whole), at)
				}
				if got, _ := Apply(file, edit).ReadAll(); !bytes.Equal(got, whole) {
					t.Fatalf("%s: at %d, got %x, want %x", m.Key.Cipher, at, got, whole)
				}
			}
		}
	})
}

func TestAHoleInThePaddingIsRepairedAndOneBeforeItIsNot(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(6, 6))
	m, plain := sealed(random, 4000)
	clear(plain[300:])
	m.Padded = true
	whole := m.Key.Seal(nil, m.Nonce, plain, m.Associated)
	for start, want := range map[int]bool{290: false, 300: true, 305: true, 2000: true} {
		m.Sealed = bytes.Clone(whole)
		clear(m.Sealed[start:][:512])
		got, repaired := (&Repairer{Allowed: true}).Repair(t.Context(), m)
		if repaired != want || repaired && !bytes.Equal(got, plain) {
			t.Errorf("a hole at %d: %v", start, repaired)
		}
	}
}

func TestAChangedByteIsRepairedInASecretStreamOfAnyLength(t *testing.T) {
	t.Parallel()
	random := rand.New(rand.NewPCG(7, 7))
	for size := 17; size <= 32; size++ {
		m, plain := sealed(random, size)
		m.Key.Cipher = crypt.SecretStream
		m.Nonce, m.Associated = noise(random, crypt.SecretStreamHeaderSize), noise(random, 1)
		m.Sealed = m.Key.Seal(nil, m.Nonce, plain, m.Associated)
		for at := range m.Sealed {
			got, repaired := (&Repairer{Allowed: true}).Repair(t.Context(), withBurst(m, at, []byte{0x81}))
			if !repaired || !bytes.Equal(got, plain) {
				t.Fatalf("size %d, at %d", size, at)
			}
		}
	}
}
