// Package cloud holds what Cryptomator and gocryptfs share. Each seals every file alone,
// under an encrypted name, in a folder that a sync program carries and may damage.
package cloud

import (
	"context"
	"io"
	"strings"
	"sync/atomic"

	"rescate/internal/crypt"
	"rescate/internal/format/shared/chunked"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// A Sealing is how a vault's files are encrypted: a header, and then chunks that each start with a nonce.
type Sealing struct {
	Cipher                           crypt.Cipher
	HeaderSize, ChunkSize, NonceSize int
	// Open returns what a file's chunks are sealed under, or nil for a header that is not of this vault.
	Open func(header []byte) *FileKey
	// IsBare is set where a header holds no secret, so that only a chunk shows whose file it is.
	// An empty file then needs no header, and a chunk that was never written is stored as zeros.
	IsBare bool
}

// A FileKey opens the chunks of one file.
type FileKey struct {
	Bytes      []byte
	Associated func(index uint64) []byte
}

func (s *Sealing) storedChunkSize() int64 {
	return int64(s.NonceSize + s.ChunkSize + s.Cipher.Overhead())
}

// measure returns how many chunks a stored file has begun, and the plaintext that they hold.
func (s *Sealing) measure(file *input.File) (chunks, size int64) {
	body := max(file.Size-int64(s.HeaderSize), 0)
	full := body / s.storedChunkSize()
	rest := body % s.storedChunkSize()
	overhead := s.storedChunkSize() - int64(s.ChunkSize)
	return full + min(rest, 1), full*int64(s.ChunkSize) + max(rest-overhead, 0)
}

// stream reads a file's header. The result is nil for an empty file that has none.
func (s *Sealing) stream(file *input.File, r *repair.Repairer) (*chunked.Stream, error) {
	if s.IsBare && file.Size == 0 {
		return nil, nil
	}
	if err := file.ReadHead(); err != nil {
		return nil, err
	}
	if len(file.Head()) < s.HeaderSize {
		return nil, fault.Damaged("cut-short", file.Name)
	}
	key := s.Open(file.Head()[:s.HeaderSize])
	if key == nil {
		return nil, fault.Damaged("cloud-start-damaged", file.Name)
	}
	_, size := s.measure(file)
	stream := &chunked.Stream{File: file, Repairer: r, ChunkSize: s.ChunkSize, NonceSize: s.NonceSize}
	stream.Key = s.Cipher.Key(key.Bytes)
	stream.Chunk = func(index int64) chunked.Chunk {
		return chunked.Chunk{
			Offset:     int64(s.HeaderSize) + index*s.storedChunkSize(),
			Associated: key.Associated(uint64(index)),
			PlainSize:  int(min(size-index*int64(s.ChunkSize), int64(s.ChunkSize))),
		}
	}
	stream.Damage = func(c chunked.Chunk) error {
		end := c.Offset + s.storedChunkSize()
		if end > file.Size {
			return fault.Damaged("cloud-end-damaged", file.Name, c.Offset)
		}
		return fault.Damaged("chunk-damaged", file.Name, c.Offset, end-1)
	}
	if s.IsBare {
		stream.OnHole = func() {}
	}
	return stream, nil
}

// Peek reports whether a tag shows a file to be of this vault, and returns its first chunk if that is authentic.
func (s *Sealing) Peek(file *input.File) (start []byte, belongs bool) {
	stream, _ := s.stream(file, &repair.Repairer{})
	if stream == nil {
		return nil, false
	}
	chunks, _ := s.measure(file)
	if chunks == 0 {
		return nil, !s.IsBare
	}
	first, _ := stream.Load(0)
	start, belongs = first.Open()
	if belongs || !s.IsBare {
		return start, true
	}
	last, _ := stream.Load(chunks - 1)
	_, belongs = last.Open()
	return nil, belongs
}

// ReadText returns a small file that the format keeps for itself, such as the target of a link.
func (s *Sealing) ReadText(ctx context.Context, file *input.File) (text string, isSound bool) {
	if file.Size > int64(s.HeaderSize)+s.storedChunkSize() {
		return "", false
	}
	var plain strings.Builder
	_, err := s.copy(ctx, &plain, file, &repair.Repairer{})
	return plain.String(), err == nil
}

// copy writes all of a file's plaintext, and counts the holes in it.
func (s *Sealing) copy(ctx context.Context, w io.Writer, file *input.File, r *repair.Repairer) (int64, error) {
	stream, err := s.stream(file, r)
	chunks, size := s.measure(file)
	if err != nil || chunks == 0 {
		return 0, err
	}
	var holes atomic.Int64
	if s.IsBare {
		stream.OnHole = func() { holes.Add(1) }
	}
	_, err = stream.CopyRange(ctx, w, 0, size, chunks, false)
	return holes.Load(), err
}
