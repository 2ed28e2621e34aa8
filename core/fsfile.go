package core

import (
	"context"
	"io"
	"io/fs"

	"rescate/internal/outcome/fault"
)

func openFile(ctx context.Context, n *node) fs.File {
	if data, ok := n.file.Data.(io.ReaderAt); ok {
		return &randomFile{n, io.NewSectionReader(cancellable{ctx, data}, 0, n.Size())}
	}
	return &streamedFile{node: n, ctx: ctx}
}

// A randomFile authenticates each range as it is read.
type randomFile struct {
	info *node
	*io.SectionReader
}

func (f *randomFile) Stat() (fs.FileInfo, error) { return f.info, nil }
func (f *randomFile) Close() error               { return nil }

type cancellable struct {
	ctx  context.Context
	data io.ReaderAt
}

func (c cancellable) ReadAt(p []byte, offset int64) (n int, err error) {
	defer fault.CatchPanic(&err)
	if err := c.ctx.Err(); err != nil {
		return 0, err
	}
	return c.data.ReadAt(p, offset)
}

// A streamedFile is decrypted into a pipe, from the first Read until Close.
type streamedFile struct {
	*node
	ctx    context.Context
	plain  *io.PipeReader
	offset int64
	closed bool
}

func (f *streamedFile) start() {
	plain, w := io.Pipe()
	f.plain = plain
	go func() {
		var err error
		defer func() { w.CloseWithError(err) }()
		defer fault.CatchPanic(&err)
		err = f.file.Data.Copy(f.ctx, w)
	}()
}

// Read holds the last bytes back until the whole file is authenticated.
// Otherwise a caller that knows the size would stop reading, and never see the error.
func (f *streamedFile) Read(p []byte) (int, error) {
	if f.closed {
		return 0, fs.ErrClosed
	}
	if err := f.ctx.Err(); err != nil {
		return 0, err
	}
	if f.plain == nil {
		f.start()
	}
	n, err := f.plain.Read(p)
	f.offset += int64(n)
	if err != nil || f.offset < f.Size() {
		return n, err
	}
	if _, err := io.Copy(io.Discard, f.plain); err != nil {
		return 0, err
	}
	return n, nil
}

func (f *streamedFile) Close() error {
	f.closed = true
	if f.plain == nil {
		return nil
	}
	return f.plain.Close()
}
