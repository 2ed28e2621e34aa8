package repair

import (
	"context"
	"io"
	"sync/atomic"

	"rescate/internal/work/progress"
)

// The cost of a trial, in bytes hashed. Parsing and decrypting are slower than hashing.
const (
	costOfHash     = 1 << 10
	costOfTrial    = 2 << 10
	costOfUnlock   = 16 << 10
	costOfByteRead = 8
)

// effort is the work that searches may still do.
type effort struct {
	limit     int64
	spent     atomic.Int64
	exhausted atomic.Bool // some step was ended before it was done
}

// share lets one step of a search do half of the work that is left, so that some work remains for the later steps.
// The returned function reports whether the step may go on.
func (e *effort) share(ctx context.Context) (mayGoOn func() bool) {
	end := (e.spent.Load() + e.limit) / 2
	return func() bool {
		spent := e.spent.Load()
		progress.Report(ctx, progress.Repair, min(spent, e.limit), e.limit)
		if spent > end {
			e.exhausted.Store(true)
		}
		return spent <= end && ctx.Err() == nil
	}
}

// charged counts what a trial reads.
type charged struct {
	io.ReaderAt
	effort *effort
}

func (c charged) ReadAt(p []byte, offset int64) (int, error) {
	c.effort.spent.Add(costOfByteRead * int64(len(p)))
	return c.ReaderAt.ReadAt(p, offset)
}
