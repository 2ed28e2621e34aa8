package dvault

import (
	"bytes"
	"context"
	"io"
	"sync"

	"rescate/core/vault"
	"rescate/internal/format/shared/chunked"
	"rescate/internal/outcome/fault"
)

// An extent is one file: a range of the stream that starts at page 1.
type extent struct {
	vault        *opened
	offset, size int64
}

func (e *extent) Copy(ctx context.Context, w io.Writer) error {
	return e.copyRange(ctx, w, 0, e.size)
}

// ReadAt decrypts only the pages under the range.
func (e *extent) ReadAt(p []byte, offset int64) (int, error) {
	if offset < 0 {
		return 0, fault.Usage("bad-range")
	}
	size := max(min(int64(len(p)), e.size-offset), 0)
	if err := e.copyRange(context.Background(), bytes.NewBuffer(p[:0]), offset, size); err != nil {
		return 0, err
	}
	if size < int64(len(p)) {
		return int(size), io.EOF
	}
	return int(size), nil
}

func (e *extent) Salvage(ctx context.Context, w io.Writer) ([]vault.Gap, error) {
	if !e.vault.pages.Repairer.Allowed {
		return nil, fault.Usage("salvage-not-asked")
	}
	if e.size == 0 {
		return nil, nil
	}
	start, end := e.span(0, e.size)
	return e.vault.pages.CopyRange(ctx, w, start, e.size, end, true)
}

// span returns where a range starts, counting page 0, and the page after its last.
func (e *extent) span(offset, size int64) (start, endPage int64) {
	start = e.vault.pageSize + e.offset + offset
	return start, (start+size-1)/e.vault.pageSize + 1
}

func (e *extent) copyRange(ctx context.Context, w io.Writer, offset, size int64) error {
	if size == 0 {
		return nil
	}
	pageSize := e.vault.pageSize
	start, end := e.span(offset, size)
	const mostCachedPages = 2
	if end-start/pageSize > mostCachedPages {
		_, err := e.vault.pages.CopyRange(ctx, w, start, size, end, false)
		return err
	}
	for size > 0 {
		page, err := e.vault.cachedPage(ctx, start/pageSize)
		if err != nil {
			return err
		}
		piece := page[start%pageSize:]
		piece = piece[:min(size, int64(len(piece)))]
		if _, err := w.Write(piece); err != nil {
			return err
		}
		start += int64(len(piece))
		size -= int64(len(piece))
	}
	return nil
}

// A pageCache spares small files, hundreds to a page, from decrypting it once each.
type pageCache struct {
	mu    sync.Mutex
	slots [16]struct {
		index int64
		plain []byte
	}
}

func (o *opened) cachedPage(ctx context.Context, index int64) ([]byte, error) {
	const budget = 16 << 20
	o.cache.mu.Lock()
	defer o.cache.mu.Unlock()
	slotsInUse := min(max(budget/o.pageSize, 1), int64(len(o.cache.slots)))
	slot := &o.cache.slots[index%slotsInUse]
	if slot.plain != nil && slot.index == index {
		return slot.plain, nil
	}
	err := o.pages.Walk(ctx, index, index+1, false, func(b *chunked.Batch) error {
		slot.index = index
		slot.plain = bytes.Clone(b.Plain)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return slot.plain, nil
}
