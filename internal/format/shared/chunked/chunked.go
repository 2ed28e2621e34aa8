// Package chunked reads a stream that is stored as numbered AEAD messages, as
// DVault's pages and Fordan's chunks are: in batches, on all cores, in order,
// and in bounded memory.
package chunked

import (
	"bytes"
	"context"
	"io"
	"runtime"
	"slices"
	"sync"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/work/parallel"
)

const (
	batchBytes  = 1 << 20
	batchChunks = 512
)

// A Chunk is where one message lies, and what authenticates it.
type Chunk struct {
	Offset int64 // of the frame, within the file
	// Frame is the bytes that must precede the ciphertext: a nonce, or a length.
	Frame, Nonce, Associated []byte
	PlainSize                int
	Padded                   bool // the plaintext may end in a run of zeros
}

// A Stream is the chunks of one file, which follow each other with no gaps.
type Stream struct {
	File      *input.File
	Key       crypt.Key
	ChunkSize int // the most plaintext in one
	Chunk     func(index int64) Chunk
	Repairer  *repair.Repairer
	// NonceSize is set where each chunk starts with a random nonce, and has no Frame or Nonce.
	NonceSize int
	// OnHole is set where a full chunk that is stored as zeros stands for zeros. Calls may overlap.
	OnHole func()
	// Damage, if set, words the failure of a chunk.
	Damage func(c Chunk) error
	// Keeps, if set, says whether to salvage the bytes of a chunk whose tag fails. By
	// default they are kept only where a hole or a cut explains the failure.
	Keeps func(m repair.Message) bool
}

func (s *Stream) leadSize(c Chunk) int { return len(c.Frame) + s.NonceSize }

func (s *Stream) storedSize(c Chunk) int64 {
	return int64(s.leadSize(c) + c.PlainSize + s.Key.Cipher.Overhead())
}

// nonceOf takes the file's bytes from the chunk on.
func (s *Stream) nonceOf(c Chunk, stored []byte) []byte {
	if s.NonceSize == 0 {
		return c.Nonce
	}
	if len(stored) < s.NonceSize {
		return make([]byte, s.NonceSize)
	}
	return stored[:s.NonceSize]
}

// A Batch is the plaintext of neighbouring chunks. It is valid during one visit.
type Batch struct {
	Plain []byte
	Gaps  []vault.Gap // within Plain

	first    int64
	stored   []byte
	chunks   []Chunk
	messages []crypt.Message
}

func (b *Batch) isAuthentic(i int) bool { return i < len(b.messages) && b.messages[i].Authentic }

var batches sync.Pool

// Walk visits the chunks from first up to end, in order. A chunk that neither
// authenticates nor repairs ends the walk with an error, unless gaps are allowed.
func (s *Stream) Walk(ctx context.Context, first, end int64, allowGaps bool, visit func(*Batch) error) error {
	perBatch := s.perBatch()
	count := int((end - first + perBatch - 1) / perBatch)
	load := func(i int, b *Batch) error {
		start := first + int64(i)*perBatch
		if err := s.read(b, start, min(start+perBatch, end)); err != nil {
			return err
		}
		s.open(b)
		return s.settle(ctx, b, allowGaps)
	}
	return parallel.Ordered(ctx, count, s.width(), &batches, load, func(_ int, b *Batch) error { return visit(b) })
}

func (s *Stream) perBatch() int64 { return int64(min(max(batchBytes/s.ChunkSize, 1), batchChunks)) }

// width is how many batches are in memory at once: enough to keep the cores busy while one is being read.
func (s *Stream) width() int {
	if s.ChunkSize > 8*batchBytes {
		return 1
	}
	return min(max(runtime.GOMAXPROCS(0)+1, 4), 16)
}

// read fills a batch with the stored bytes of some chunks, as far as the file goes.
func (s *Stream) read(b *Batch, first, end int64) error {
	b.first = first
	b.chunks = b.chunks[:0]
	plainSize := 0
	for index := first; index < end; index++ {
		c := s.Chunk(index)
		b.chunks = append(b.chunks, c)
		plainSize += c.PlainSize
	}
	last := b.chunks[len(b.chunks)-1]
	storedStart := b.chunks[0].Offset
	storedEnd := min(last.Offset+s.storedSize(last), s.File.Size)
	b.Plain = resize(b.Plain, plainSize)
	b.stored = resize(b.stored, int(max(storedEnd-storedStart, 0)))
	if len(b.stored) == 0 {
		return nil
	}
	return s.File.Fill(b.stored, storedStart)
}

// open decrypts the chunks that are there in full.
func (s *Stream) open(b *Batch) {
	b.messages = b.messages[:0]
	stored := b.stored
	plain := b.Plain
	opened := 0
	for i, c := range b.chunks {
		if int64(len(stored)) < s.storedSize(c) {
			break
		}
		b.messages = append(b.messages, crypt.Message{
			Nonce:      s.nonceOf(c, stored),
			Associated: c.Associated,
			Sealed:     stored[s.leadSize(c):s.storedSize(c)],
			Plain:      plain[:c.PlainSize],
		})
		if s.isHole(c, stored) {
			s.Key.OpenAll(b.messages[opened:i])
			opened = i + 1
			clear(b.messages[i].Plain)
			b.messages[i].Authentic = true
			s.OnHole()
		}
		stored = stored[s.storedSize(c):]
		plain = plain[c.PlainSize:]
	}
	s.Key.OpenAll(b.messages[opened:])
}

func (s *Stream) isHole(c Chunk, stored []byte) bool {
	return s.OnHole != nil && c.PlainSize == s.ChunkSize && len(bytes.TrimLeft(stored[:s.storedSize(c)], "\x00")) == 0
}

// settle deals with each chunk that is not as it should be: by a repair, a gap or an error.
func (s *Stream) settle(ctx context.Context, b *Batch, allowGaps bool) error {
	b.Gaps = b.Gaps[:0]
	stored := b.stored
	at := 0
	for i, c := range b.chunks {
		authentic := b.isAuthentic(i)
		if !authentic || !bytes.HasPrefix(stored, c.Frame) {
			gaps, err := s.repairChunk(ctx, b.first+int64(i), stored, b.Plain[at:at+c.PlainSize], authentic, allowGaps)
			if err != nil {
				return err
			}
			for _, gap := range gaps {
				b.Gaps = repair.AddGap(b.Gaps, shift(gap, int64(at)))
			}
		}
		stored = stored[min(s.storedSize(c), int64(len(stored))):]
		at += c.PlainSize
	}
	return nil
}

func shift(gap vault.Gap, by int64) vault.Gap {
	gap.Start += by
	gap.End += by
	return gap
}

// Message returns a chunk as a message, given the file's bytes from its frame on.
func (s *Stream) Message(c Chunk, stored []byte) repair.Message {
	start := min(s.leadSize(c), len(stored))
	end := min(s.storedSize(c), int64(len(stored)))
	return repair.Message{
		Key:        s.Key,
		Nonce:      s.nonceOf(c, stored),
		Associated: c.Associated,
		Sealed:     stored[start:end],
		Padded:     c.Padded,
		Cut:        end < s.storedSize(c),
		File:       s.File,
		Offset:     c.Offset + int64(s.leadSize(c)),
	}
}

// repairChunk deals with a chunk whose tag fails, or else whose frame is wrong.
func (s *Stream) repairChunk(
	ctx context.Context, index int64, stored, plain []byte, authentic, allowGaps bool,
) ([]vault.Gap, error) {
	c := s.Chunk(index)
	m := s.Message(c, stored)
	if !authentic {
		var repaired []byte
		repaired, authentic = s.Repairer.Repair(ctx, m)
		copy(plain, repaired)
	}
	switch {
	case authentic && s.Repairer.Allowed:
		if !bytes.HasPrefix(stored, c.Frame) {
			s.Repairer.Patch(s.File, c.Offset, c.Frame)
		}
		return nil, nil
	case allowGaps:
		return s.salvageChunk(index, m, plain), nil
	case s.Damage != nil:
		return nil, s.Damage(c)
	case m.Cut:
		return nil, fault.Damaged("cut-short", s.File.Name)
	}
	return nil, fault.Damaged("chunk-damaged", s.File.Name, c.Offset, c.Offset+s.storedSize(c)-1)
}

// CopyRange writes size bytes of the plaintext from offset on. All chunks before offset must
// be full, and end is the chunk after the range's last. It returns the gaps, counted from offset.
func (s *Stream) CopyRange(
	ctx context.Context, w io.Writer, offset, size, end int64, allowGaps bool,
) (gaps []vault.Gap, err error) {
	first := offset / int64(s.ChunkSize)
	at := first*int64(s.ChunkSize) - offset // of the next batch, within the range
	err = s.Walk(ctx, first, end, allowGaps, func(b *Batch) error {
		for _, gap := range b.Gaps {
			gap = shift(gap, at)
			gap.Start = max(gap.Start, 0)
			gap.End = min(gap.End, size)
			gaps = repair.AddGap(gaps, gap)
		}
		from := max(-at, 0)
		to := min(size-at, int64(len(b.Plain)))
		at += int64(len(b.Plain))
		_, err := w.Write(b.Plain[from:to])
		return err
	})
	return gaps, err
}

func resize(buffer []byte, size int) []byte { return slices.Grow(buffer[:0], size)[:size] }
