package input

import (
	"io"
	"slices"
	"sync"
)

const (
	inflatedBlockSize = 256 << 10
	keptBlocks        = 128
	keptCursors       = 32
)

// An Inflater gives random access to compressed streams in bounded memory. It
// keeps recent blocks, and decompressors paused where they last stopped, so
// that a few readers moving forward side by side never start over.
type Inflater struct {
	mu      sync.Mutex
	blocks  []inflatedBlock // oldest first
	cursors []*cursor       // oldest first
}

type inflatedStream struct {
	*Inflater
	name string
	open func() (io.Reader, error)
}

type inflatedBlock struct {
	stream *inflatedStream
	index  int64
	data   []byte
}

type cursor struct {
	stream *inflatedStream
	next   int64
	io.Reader
}

// ReaderAt returns one stream, which open starts anew each time. A read past its end is damage.
func (in *Inflater) ReaderAt(name string, open func() (io.Reader, error)) io.ReaderAt {
	return &inflatedStream{in, name, open}
}

func (s *inflatedStream) ReadAt(p []byte, offset int64) (n int, err error) {
	if offset == 0 && len(p) <= HeadSize { // every file's head is read: keep those out of the cache
		stream, err := s.open()
		if err == nil {
			n, err = io.ReadFull(stream, p)
		}
		if err != nil {
			return n, archiveError(s.name, err)
		}
		return n, nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for n < len(p) {
		at := offset + int64(n)
		block, err := s.block(at / inflatedBlockSize)
		within := int(at % inflatedBlockSize)
		if within >= len(block) {
			return n, archiveError(s.name, err)
		}
		n += copy(p[n:], block[within:])
	}
	return n, nil
}

// block may return a short block together with the error that ended it.
func (s *inflatedStream) block(index int64) ([]byte, error) {
	for _, kept := range slices.Backward(s.blocks) {
		if kept.stream == s && kept.index == index {
			return kept.data, nil
		}
	}
	c, err := s.takeCursor(index)
	var data []byte
	for ; err == nil && c.next <= index; c.next++ {
		data, err = io.ReadAll(io.LimitReader(c, inflatedBlockSize))
		if len(data) == 0 || err != nil && c.next < index {
			return nil, err
		}
		if err == nil {
			s.blocks = appendRecent(s.blocks, inflatedBlock{s, c.next, data}, keptBlocks)
		}
	}
	if err == nil {
		s.cursors = appendRecent(s.cursors, c, keptCursors)
	}
	return data, err
}

// takeCursor returns the decompressor that is nearest before a block.
func (s *inflatedStream) takeCursor(index int64) (*cursor, error) {
	best := -1
	for i, c := range s.cursors {
		if c.stream == s && c.next <= index && (best < 0 || c.next > s.cursors[best].next) {
			best = i
		}
	}
	if best < 0 {
		stream, err := s.open()
		return &cursor{stream: s, Reader: stream}, err
	}
	c := s.cursors[best]
	s.cursors = slices.Delete(s.cursors, best, best+1)
	return c, nil
}

func appendRecent[T any](list []T, item T, most int) []T {
	if len(list) == most {
		list = slices.Delete(list, 0, 1)
	}
	return append(list, item)
}
