package format

import (
	"context"
	"io"
)

// An Output is a writer that fails once the work is cancelled.
// It keeps its own failure in Err, so that a caller can tell a failure to write from a failure to read.
type Output struct {
	Err error
	ctx context.Context
	w   io.Writer
}

// NewOutput returns an output to w.
func NewOutput(ctx context.Context, w io.Writer) *Output { return &Output{ctx: ctx, w: w} }

func (o *Output) Write(p []byte) (written int, err error) {
	if o.Err = o.ctx.Err(); o.Err == nil {
		written, o.Err = o.w.Write(p)
	}
	return written, o.Err
}
