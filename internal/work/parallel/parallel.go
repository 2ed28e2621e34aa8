// Package parallel runs numbered jobs side by side.
package parallel

import (
	"context"
	"sync"
	"sync/atomic"

	"rescate/internal/outcome/fault"
)

// ReadsAtOnce is the width for jobs that each read a little of a file, which is slow in a browser.
const ReadsAtOnce = 16

// Each runs job for 0 to n-1, starting them in order, at most width at once.
// The first error cancels the rest and is returned.
func Each(ctx context.Context, n, width int, job func(ctx context.Context, i int) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(n, max(width, 1)) {
		workers.Go(func() {
			for ctx.Err() == nil {
				i := int(next.Add(1)) - 1
				if i >= n {
					return
				}
				if err := guarded(func() error { return job(ctx, i) }); err != nil {
					stop(err)
				}
			}
		})
	}
	workers.Wait()
	return context.Cause(ctx)
}

// Ordered prepares up to width jobs at once and finishes them one at a time, in
// order. Each job borrows a *T from pool for both steps.
func Ordered[T any](
	ctx context.Context,
	n, width int,
	pool *sync.Pool,
	prepare, finish func(i int, slot *T) error,
) error {
	if n == 1 {
		width = 1
	}
	// At most width jobs are under way, so job i is the only one to wait on turns[i%width].
	turns := make([]chan struct{}, width)
	for i := range turns {
		turns[i] = make(chan struct{}, 1)
	}
	turns[0] <- struct{}{}
	return Each(ctx, n, width, func(ctx context.Context, i int) error {
		slot, _ := pool.Get().(*T)
		if slot == nil {
			slot = new(T)
		}
		defer pool.Put(slot)
		prepareErr := prepare(i, slot)
		select {
		case <-turns[i%width]:
		case <-ctx.Done():
			return ctx.Err()
		}
		if prepareErr != nil {
			return prepareErr
		}
		if err := finish(i, slot); err != nil {
			return err
		}
		turns[(i+1)%width] <- struct{}{}
		return nil
	})
}

func guarded(job func() error) (err error) {
	defer fault.CatchPanic(&err)
	return job()
}
