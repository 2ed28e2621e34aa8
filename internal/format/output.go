package format

import (
	"context"
	"io"
)

// An Output ends once the work is cancelled, and tells its own failure apart from that of what is being read.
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
