package parallel

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"rescate/internal/outcome/fault"
)

var errJob = errors.New("the job failed")

func TestEachRunsEveryJobOnceAndAtMostWidthAtATime(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var runs [10]atomic.Int64
		start := time.Now()
		err := Each(t.Context(), len(runs), 3, func(_ context.Context, i int) error {
			runs[i].Add(1)
			time.Sleep(time.Hour)
			return nil
		})
		if rounds := time.Since(start) / time.Hour; err != nil || rounds != 4 { // on synctest's own clock
			t.Errorf("%d rounds, %v", rounds, err)
		}
		for i := range runs {
			if runs[i].Load() != 1 {
				t.Errorf("job %d ran %d times", i, runs[i].Load())
			}
		}
	})
}

func TestTheFirstFailureCancelsTheRest(t *testing.T) {
	var started atomic.Int64
	err := Each(t.Context(), 100, 2, func(ctx context.Context, i int) error {
		started.Add(1)
		if i == 1 {
			return errJob
		}
		<-ctx.Done()
		return ctx.Err()
	})
	if !errors.Is(err, errJob) || started.Load() != 2 {
		t.Errorf("%d jobs, %v", started.Load(), err)
	}
}

func TestAPanicBecomesAnError(t *testing.T) {
	err := Each(t.Context(), 1, 1, func(context.Context, int) error { panic("a fault of ours") })
	if fault.NoteOf(err).Code != "internal-error" {
		t.Errorf("got %v", err)
	}
}

func TestOrderedFinishesInOrderUpToAFailure(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		prepare := func(i int, slot *int) error {
			time.Sleep(time.Duration(10-i) * time.Second) // later jobs are ready sooner
			*slot = i
			if i == 6 {
				return errJob
			}
			return nil
		}
		var finished []int
		finish := func(_ int, slot *int) error {
			finished = append(finished, *slot)
			return nil
		}
		err := Ordered(t.Context(), 10, 4, new(sync.Pool), prepare, finish)
		if !errors.Is(err, errJob) || !slices.Equal(finished, []int{0, 1, 2, 3, 4, 5}) {
			t.Errorf("finished %v, %v", finished, err)
		}
	})
}

func TestAbandonableReturnsWhileItsWorkGoesOn(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	release := make(chan struct{})
	defer close(release)
	result, err := Abandonable(ctx, func() (int, error) {
		cancel()
		<-release
		return 1, nil
	})
	if result != 0 || !errors.Is(err, context.Canceled) {
		t.Errorf("got %d, %v", result, err)
	}
}
