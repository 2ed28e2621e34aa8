package cloud

import (
	"bytes"
	"context"
	"io"
	"io/fs"
	"slices"
	"sync"
	"sync/atomic"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// content is the Data of one file. Nothing of it is read until it is wanted.
type content struct {
	*reading
	given *input.File

	mu          sync.Mutex
	file        *input.File // as it is read: given, with any repairs
	hasSearched bool
	notes       []vault.Note
	holes       atomic.Int64
}

// A reading is what all the files of an opened vault have in common.
type reading struct {
	*Sealing
	set      *input.Set
	repairer *repair.Repairer
}

func (c *content) current() *input.File {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.file
}

func (c *content) Copy(ctx context.Context, w io.Writer) error {
	if err := c.search(ctx, sameSize); err != nil {
		return err
	}
	holes, err := c.copy(ctx, w, c.current(), c.repairer)
	c.holes.Store(holes)
	return err
}

// ReadAt authenticates each chunk that it touches.
func (c *content) ReadAt(p []byte, offset int64) (int, error) {
	file := c.current()
	_, size := c.measure(file)
	if offset < 0 {
		return 0, fs.ErrInvalid
	}
	stream, err := c.stream(file, c.repairer)
	if err != nil {
		return 0, err
	}
	n := min(int64(len(p)), max(size-offset, 0))
	if n > 0 {
		end := (offset+n-1)/int64(c.ChunkSize) + 1
		if _, err := stream.CopyRange(context.Background(), bytes.NewBuffer(p[:0]), offset, n, end, false); err != nil {
			return 0, err
		}
	}
	if n < int64(len(p)) {
		return int(n), io.EOF
	}
	return int(n), nil
}

// Remarks tells of the holes, since no tag covers them.
func (c *content) Remarks(path string) []vault.Note {
	c.mu.Lock()
	defer c.mu.Unlock()
	if holes := c.holes.Load(); holes > 0 {
		return append(slices.Clip(c.notes), fault.Note("cloud-holes", path, holes*int64(c.ChunkSize)))
	}
	return c.notes
}
