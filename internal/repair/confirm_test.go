package repair

import (
	"bytes"
	"context"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"

	"rescate/internal/input"
)

func TestAGuessIsConfirmedOnlyByACheckThatIsStrongEnough(t *testing.T) {
	t.Parallel()
	original := noise(rand.New(rand.NewPCG(1, 1)), 100)
	damaged := bytes.Clone(original)
	damaged[40] ^= 1
	for _, test := range []struct {
		weak        Weak
		isConfirmed bool
	}{
		{Weak{Span{32, 48}, 0}, false},
		{Weak{Span{32, 48}, 8}, false},
		{Weak{Span{32, 48}, 32}, false}, // it would do for one guess, but hundreds were tried
		{Weak{Span{32, 48}, 48}, true},
		{Weak{Span{41, 48}, 0}, true},
	} {
		subject := madeUp(original, damaged, &atomic.Int64{})
		read := subject.Read
		subject.Read = func(ctx context.Context, file *input.File, r *Repairer) Verdict {
			r.BindsWeakly(test.weak)
			return read(ctx, file, r)
		}
		got, err := (&Repairer{Allowed: true}).Search(t.Context(), subject)
		if err != nil || got.File == nil || got.Whole != test.isConfirmed || got.IsOnlyLikely == test.isConfirmed {
			t.Errorf("%v: %+v, %v", test.weak, got, err)
		}
	}
}

func TestAFormatThatStatesNoChecksConfirmsNothing(t *testing.T) {
	t.Parallel()
	subject := madeUp([]byte("sound"), []byte("sounD"), &atomic.Int64{})
	subject.Checks = Checks{}
	if got, _ := (&Repairer{Allowed: true}).Search(t.Context(), subject); got.Whole || !got.IsOnlyLikely {
		t.Errorf("got %+v", got)
	}
}

// inParts is a format of parts that each read "part", and of a full stop after which anything may follow.
func inParts(text string) Subject {
	read := func(_ context.Context, file *input.File, r *Repairer) Verdict {
		data, _ := file.ReadAll()
		at := int64(0)
		for ; bytes.HasPrefix(data[at:], []byte("part")); at += 4 {
			r.Passed(Span{at, at + 4})
		}
		if !bytes.HasPrefix(data[at:], []byte(".")) {
			r.Suspect(Clue{Span: Span{at, at + 4}, Near: At(Span{at, at + 4})})
		}
		return Verdict{Stage: Unlocked}
	}
	return Subject{File: input.FromBytes("v", []byte(text)), Checks: Checks{Bits: 128, Scope: EachPart}, Read: read}
}

func TestAnEditThatEndsAFileOfPartsEarlyIsNoRepair(t *testing.T) {
	t.Parallel()
	for damaged, want := range map[string]string{
		"part/artpart.": "partpartpart.", // one bit turns the slash into a full stop, and that is tried first
		"partpa":        "",
		"partpart":      "",
	} {
		result, err := (&Repairer{Allowed: true}).Search(t.Context(), inParts(damaged))
		var got []byte
		if result.File != nil {
			got, _ = result.File.ReadAll()
		}
		if err != nil || string(got) != want || result.Whole != (want != "") {
			t.Errorf("%s became %q: %+v, %v", damaged, got, result, err)
		}
	}
}

func TestSpansMoveWithEdits(t *testing.T) {
	t.Parallel()
	edits := proposal{Replace(2, 0, 'a', 'b'), Replace(10, 4)}
	got := edits.move([]Span{{0, 2}, {4, 6}, {11, 13}, {12, 20}})
	if want := []Span{{0, 2}, {6, 8}, {12, 13}, {12, 18}}; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}
