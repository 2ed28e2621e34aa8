package archive

import (
	"context"
	"io"
	"slices"
	"sync"

	"rescate/core/vault"
)

// A RangeReader is the data of a vault's file that can decrypt and authenticate one range by itself.
// Unlike an [io.ReaderAt], it says nothing of the file's end, which may be missing.
type RangeReader interface {
	ReadRange(p []byte, offset int64) error
}

// Ranges returns a file as a source, where its data is a [RangeReader].
func Ranges(file vault.File) (source vault.Source, ok bool) {
	data, ok := file.Data.(RangeReader)
	return vault.Source{Name: file.Path, Size: file.Size, Data: io.NewSectionReader(ranges{data}, 0, file.Size)}, ok
}

type ranges struct{ RangeReader }

func (r ranges) ReadAt(p []byte, offset int64) (int, error) {
	if err := r.ReadRange(p, offset); err != nil {
		return 0, err
	}
	return len(p), nil
}

const (
	blockSize  = 64 << 10 // as a chunk of age
	keptBlocks = 32
)

// blocks keeps the latest blocks of a source. Without it, each small header would decrypt a whole chunk.
type blocks struct {
	vault.Source
	mu   sync.Mutex
	kept []block // oldest first
}

type block struct {
	start int64
	data  []byte
}

func newBlocks(source vault.Source) *blocks { return &blocks{Source: source} }

func (b *blocks) section() *io.SectionReader { return io.NewSectionReader(b, 0, b.Size) }

// ReadAt gives all the bytes that come before any damage.
func (b *blocks) ReadAt(p []byte, offset int64) (n int, err error) {
	if len(p) > 2*blockSize && b.fill(p, offset) == nil {
		return len(p), nil
	}
	for n < len(p) {
		at := offset + int64(n)
		within := at % blockSize
		part := p[n:min(len(p), n+int(blockSize-within))]
		data, err := b.load(at - within)
		if err == nil {
			copy(part, data[within:])
		} else if vault.KindOf(err) == vault.Damaged { // the vault's own chunks may be smaller than a block
			err = b.fill(part, at)
		}
		if err != nil {
			return n, err
		}
		n += len(part)
	}
	return n, nil
}

func (b *blocks) fill(p []byte, offset int64) error {
	_, err := io.ReadFull(io.NewSectionReader(b.Data, offset, int64(len(p))), p)
	return err
}

func (b *blocks) load(start int64) ([]byte, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, kept := range slices.Backward(b.kept) {
		if kept.start == start {
			return kept.data, nil
		}
	}
	data := make([]byte, min(blockSize, b.Size-start))
	if err := b.fill(data, start); err != nil {
		return nil, err
	}
	if len(b.kept) == keptBlocks {
		b.kept = slices.Delete(b.kept, 0, 1)
	}
	b.kept = append(b.kept, block{start, data})
	return data, nil
}

// A watch stops reading once the work is cancelled or the computer has failed, and keeps that failure.
// It is for parsers that take any failure for the archive's end.
type watch struct {
	ctx   context.Context
	file  *io.SectionReader
	fatal error
}

func (w *watch) section() *io.SectionReader { return io.NewSectionReader(w, 0, w.file.Size()) }

func (w *watch) ReadAt(p []byte, offset int64) (int, error) {
	if w.fatal == nil {
		w.fatal = w.ctx.Err()
	}
	if w.fatal != nil {
		return 0, w.fatal
	}
	n, err := w.file.ReadAt(p, offset)
	if isFatal(err) {
		w.fatal = err
	}
	return n, err
}
