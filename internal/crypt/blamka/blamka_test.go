package blamka

import (
	"math"
	"math/rand/v2"
	"runtime"
	"testing"
)

// randomBlock has many words at the edges, where a carry or a rotation goes wrong first.
func randomBlock(random *rand.Rand) (b Block) {
	for i := range b {
		choices := []uint64{random.Uint64(), random.Uint64(), 0, math.MaxUint32, math.MaxUint64, 1 << 63}
		b[i] = choices[random.IntN(len(choices))]
	}
	return b
}

func TestEachKernelAgreesWithPlainGo(t *testing.T) {
	for _, kernel := range vectorKernels() {
		t.Run(kernel.Name, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 1))
			for round := range 2000 {
				got := [3]Block{randomBlock(random), randomBlock(random), randomBlock(random)}
				want := got
				keep := round%2 == 0
				x := round / 2 % 2 // half the time it is the same block as out
				kernel.Compress(&got[1], &got[x], &got[2], keep)
				Plain.Compress(&want[1], &want[x], &want[2], keep)
				if got != want {
					t.Fatalf("round %d differs", round)
				}
			}
		})
	}
}

func TestTheFastestKernelIsChosen(t *testing.T) {
	chosen := Fastest().Name
	if chosen != Kernels()[0].Name || runtime.GOARCH == "arm64" && chosen != "NEON" {
		t.Errorf("chose %s", chosen)
	}
}

func TestAKernelThatIsWrongIsPassedOver(t *testing.T) {
	neverKeeps := Kernel{"wrong", func(out, x, y *Block, _ bool) { compressPlain(out, x, y, false) }}
	if chosen := firstSound([]Kernel{neverKeeps, Plain}); chosen.Name != Plain.Name {
		t.Errorf("chose %s", chosen.Name)
	}
}
