package progress

import (
	"context"
	"io"
	"sync/atomic"
)

// A Meter reports the bytes that pass through any number of writers.
type Meter struct {
	ctx   context.Context
	stage string
	total int64
	done  atomic.Int64
}

// NewMeter starts a stage of total bytes.
func NewMeter(ctx context.Context, stage string, total int64) *Meter {
	return &Meter{ctx: ctx, stage: stage, total: total}
}

// Count returns a writer to w that counts, and fails once the work is cancelled.
func (m *Meter) Count(w io.Writer) io.Writer { return counted{m, w} }

type counted struct {
	*Meter
	w io.Writer
}

func (c counted) Write(p []byte) (int, error) {
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := c.w.Write(p)
	Report(c.ctx, c.stage, min(c.done.Add(int64(n)), c.total), c.total)
	return n, err
}
