package repair

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"rescate/internal/crypt"
	"rescate/internal/input"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/progress"
)

func TestEditsReadAsOneFile(t *testing.T) {
	t.Parallel()
	digits := input.FromBytes("v", []byte("0123456789"))
	file := Apply(digits, Replace(0, 0, 'a'), Replace(2, 3), Replace(9, 1, 'b', 'c'))
	if err := iotest.TestReader(file.Stream(), []byte("a015678bc")); err != nil {
		t.Error(err)
	}
}

// madeUp is a format that tells the search nothing: it is whole if it is the original.
func madeUp(original, damaged []byte, trials *atomic.Int64) Subject {
	read := func(_ context.Context, file *input.File, _ *Repairer) Verdict {
		trials.Add(1)
		if data, _ := file.ReadAll(); bytes.Equal(data, original) {
			return Verdict{Stage: Unlocked}
		}
		return Verdict{Stage: Locked, Err: errors.New("no")}
	}
	return Subject{File: input.FromBytes("v", damaged), Checks: Checks{Bits: 128}, Read: read}
}

func TestAFormatThatGivesNoCluesStillGainsRepairsButOnlyOnRequest(t *testing.T) {
	t.Parallel()
	original := append(noise(rand.New(rand.NewPCG(7, 7)), 100), "\n..\r\n..\n"...)
	for what, damaged := range map[string][]byte{
		"a changed byte": slices.Concat(original[:5], []byte{0}, original[6:]),
		"a dropped byte": slices.Concat(original[:5], original[6:]),
		"LF to CRLF":     bytes.ReplaceAll(original, lf, crlf),
		"CRLF to LF":     WithoutCRs(original),
		"lone LFs only":  bytes.ReplaceAll(WithoutCRs(original), lf, crlf),
	} {
		subject := madeUp(original, damaged, &atomic.Int64{})
		if result, _ := (&Repairer{}).Search(t.Context(), subject); result.File != nil {
			t.Errorf("%s was repaired unasked", what)
		}
		if result, err := (&Repairer{Allowed: true}).Search(t.Context(), subject); !result.Whole || !result.IsRepair {
			t.Errorf("%s: %+v, %v", what, result, err)
		}
	}
}

func TestASearchReportsProgressAndEndsAtItsLimitOrWhenCancelled(t *testing.T) {
	t.Parallel()
	const work = 32 << 20
	var trials, reported atomic.Int64
	hopeless := madeUp(nil, noise(rand.New(rand.NewPCG(8, 8)), 300), &trials)
	ctx := progress.With(t.Context(), func(_ string, done, _ int64) { reported.Store(done) })
	result, err := (&Repairer{Allowed: true, SearchWork: work}).Search(ctx, hopeless)
	if err != nil || !result.Exhausted || trials.Load() > 2*work/costOfUnlock || reported.Load() < work/2 {
		t.Errorf("got %+v, %v after %d trials", result, err, trials.Load())
	}

	ctx, cancel := context.WithCancel(t.Context())
	ctx = progress.With(ctx, func(string, int64, int64) { cancel() })
	if _, err := (&Repairer{Allowed: true}).Search(ctx, hopeless); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestASearchDerivesFewKeys(t *testing.T) {
	t.Parallel()
	var derived atomic.Int64
	memo := crypt.NewMemo(crypt.Direct)
	read := func(ctx context.Context, file *input.File, r *Repairer) Verdict {
		deriver := r.Deriver(memo)
		_, err := crypt.PBKDF2{Hash: crypt.SHA256, Iterations: 1, Salt: file.Head()}.Key(ctx, deriver, nil)
		if err == nil {
			derived.Add(1)
		}
		if !r.Trial.IsProposal {
			return Verdict{Stage: Malformed}
		}
		return Verdict{Stage: Locked, Err: err}
	}
	subject := Subject{File: input.FromBytes("v", noise(rand.New(rand.NewPCG(9, 9)), 20)), Read: read}
	_, err := (&Repairer{Allowed: true}).Search(t.Context(), subject)
	const usesOfEach = 8
	if count := derived.Load(); err != nil || count < 2 || count > usesOfEach*limit.RepairDerivations {
		t.Errorf("%d keys, %v", count, err)
	}
}

func TestATrialOfAProposalMakesNoGuessOfItsOwn(t *testing.T) {
	t.Parallel()
	key := crypt.GCM.Key(make([]byte, crypt.KeySize))
	nonce := make([]byte, 12)
	sealed := key.Seal(nil, nonce, bytes.Repeat([]byte("plain text "), 50), nil)
	shifted := Message{Key: key, Nonce: nonce, Sealed: sealed[1:]}
	if !shifted.KeyFits(t.Context(), (&Repairer{}).KeyTest()) {
		t.Error("a first reading does not see past a lost byte")
	}
	if shifted.KeyFits(t.Context(), (&Repairer{Trial: &Trial{IsProposal: true}}).KeyTest()) {
		t.Error("a trial guessed at a lost byte")
	}
}
