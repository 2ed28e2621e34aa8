package repair

import (
	"bytes"
	"context"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"rescate/internal/crypt"
	"rescate/internal/input"
)

// underHash is a format that is whole if it has the hash of the original.
func underHash(original, damaged []byte) Subject {
	hashed := func() *Hashed {
		return &Hashed{
			Hash:     crypt.SHA256,
			Sum:      crypt.SHA256.Sum(original),
			Stored:   slices.Concat(damaged, []byte("what follows")),
			Gained:   len(damaged) - len(original),
			Covered:  Span{End: int64(len(original))},
			OffsetOf: func(at int) int64 { return int64(at) },
		}
	}
	read := func(_ context.Context, file *input.File, r *Repairer) Verdict {
		if data, _ := file.ReadAll(); !bytes.Equal(data, original) {
			r.Suspect(Clue{Span: Span{End: file.Size}, Hashed: hashed})
		}
		return Verdict{Stage: Unlocked, Layout: Layout{Header: []Span{}}}
	}
	return Subject{File: input.FromBytes("v", damaged), Checks: Checks{Bits: 256}, Read: read}
}

// It sets the number of cores, so it cannot run beside other tests.
func TestASearchUnderAHashIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	original := noise(rand.New(rand.NewPCG(10, 10)), 4000)
	spliced := func(at, removed int, added ...byte) []byte {
		return slices.Concat(original[:at], added, original[at+removed:])
	}
	for what, accident := range map[string]struct {
		damaged      []byte
		isRepairable bool
	}{
		"a flipped bit":   {spliced(700, 1, original[700]^4), true},
		"a changed byte":  {spliced(60, 1, ^original[60]), true},
		"a lost byte":     {spliced(60, 1), true},
		"a gained byte":   {spliced(3000, 0, 7), true},
		"two wrong bytes": {spliced(700, 2, ^original[700], ^original[701]), false},
	} {
		var spent []int64
		for _, cores := range []int{1, 2, 5} {
			runtime.GOMAXPROCS(cores)
			r := &Repairer{Allowed: true, SearchWork: 256 << 20}
			result, err := r.Search(t.Context(), underHash(original, accident.damaged))
			if err != nil || result.Whole != accident.isRepairable {
				t.Errorf("%s on %d cores: %+v, %v", what, cores, result, err)
			}
			spent = append(spent, r.effort.spent.Load())
		}
		if slices.Min(spent) != slices.Max(spent) {
			t.Errorf("%s took this work: %v", what, spent)
		}
	}
}
