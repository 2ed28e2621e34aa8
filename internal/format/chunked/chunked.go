// Package chunked reads a stream that is stored as numbered AEAD messages, as
// DVault's pages and Fordan's chunks are: in batches, on all cores, in order,
// and in bounded memory.
package chunked

import (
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
}

func (c Chunk) storedSize() int64 { return int64(len(c.Frame) + c.PlainSize + crypt.TagSize) }

// A Stream is the chunks of one file, which follow each other with no gaps.
type Stream struct {
	File      *input.File
	Key       crypt.Key
	ChunkSize int // the most plaintext in one
	Chunk     func(index int64) Chunk
	Repairer  *repair.Repairer
}

// A Batch is the plaintext of neighbouring chunks. It is valid during one visit.
type Batch struct {
	Plain []byte
	Gaps  []vault.Gap // within Plain

	stored   []byte
	chunks   []Chunk
	messages []crypt.Message
}

var batches sync.Pool

// Walk visits the chunks from first up to end, in order. A chunk that neither
// authenticates nor repairs ends the walk with an error, unless gaps are allowed.
func (s *Stream) Walk(ctx context.Context, first, end int64, allowGaps bool, visit func(*Batch) error) error {
	perBatch := int64(min(max(batchBytes/s.ChunkSize, 1), batchChunks))
	width := min(max(runtime.GOMAXPROCS(0)+1, 4), 16)
	if s.ChunkSize > 8*batchBytes {
		width = 1
	}
	return parallel.Ordered(ctx, int((end-first+perBatch-1)/perBatch), width, &batches,
		func(i int, b *Batch) error {
			start := first + int64(i)*perBatch
			return s.load(ctx, b, start, min(start+perBatch, end), allowGaps)
		},
		func(_ int, b *Batch) error { return visit(b) })
}

func (s *Stream) load(ctx context.Context, b *Batch, first, end int64, allowGaps bool) error {
	b.chunks = b.chunks[:0]
	b.messages = b.messages[:0]
	b.Gaps = b.Gaps[:0]
	plainSize := 0
	for index := first; index < end; index++ {
		b.chunks = append(b.chunks, s.Chunk(index))
		plainSize += b.chunks[index-first].PlainSize
	}
	start := b.chunks[0].Offset
	last := b.chunks[len(b.chunks)-1]
	b.Plain = resize(b.Plain, plainSize)
	b.stored = resize(b.stored, int(max(min(last.Offset+last.storedSize(), s.File.Size)-start, 0)))
	if len(b.stored) > 0 {
		if err := s.File.Fill(b.stored, start); err != nil {
			return err
		}
	}

	stored, plain := b.stored, b.Plain
	for _, c := range b.chunks {
		if int64(len(stored)) >= c.storedSize() {
			b.messages = append(b.messages, crypt.Message{Nonce: c.Nonce, Associated: c.Associated, Sealed: stored[len(c.Frame):c.storedSize()], Plain: plain[:c.PlainSize]})
			stored = stored[c.storedSize():]
			plain = plain[c.PlainSize:]
		} else {
			break
		}
	}
	s.Key.OpenAll(b.messages)

	at := 0
	for i, c := range b.chunks {
		stored := b.stored[min(c.Offset-start, int64(len(b.stored))):]
		if opened := i < len(b.messages) && b.messages[i].Authentic; !opened || !slices.Equal(c.Frame, stored[:len(c.Frame)]) {
			gaps, err := s.repairChunk(ctx, c, stored, b.Plain[at:][:c.PlainSize], opened, allowGaps)
			if err != nil {
				return err
			}
			for _, gap := range gaps {
				b.Gaps = repair.AddGap(b.Gaps, vault.Gap{Start: gap.Start + int64(at), End: gap.End + int64(at), Unverified: gap.Unverified})
			}
		}
		at += c.PlainSize
	}
	return nil
}

// Message returns a chunk as a message, given the file's bytes from its frame on.
func (s *Stream) Message(c Chunk, stored []byte) repair.Message {
	return repair.Message{
		Key: s.Key, Nonce: c.Nonce, Associated: c.Associated, File: s.File, Offset: c.Offset + int64(len(c.Frame)),
		Sealed: stored[min(len(c.Frame), len(stored)):min(c.storedSize(), int64(len(stored)))],
		Cut:    int64(len(stored)) < c.storedSize(),
	}
}

// repairChunk deals with a chunk whose tag fails, or else whose frame is wrong.
func (s *Stream) repairChunk(ctx context.Context, c Chunk, stored, plain []byte, opened, allowGaps bool) ([]vault.Gap, error) {
	m := s.Message(c, stored)
	if !opened {
		var repaired []byte
		repaired, opened = s.Repairer.Repair(ctx, m)
		if opened {
			copy(plain, repaired)
		}
	}
	switch {
	case opened && s.Repairer.Allowed:
		if !slices.Equal(c.Frame, stored[:len(c.Frame)]) {
			s.Repairer.Patch(s.File, c.Offset, c.Frame)
		}
		return nil, nil
	case allowGaps:
		return repair.SalvageChunk(m, plain), nil
	case m.Cut:
		return nil, fault.Damaged("cut-short", s.File.Name)
	}
	return nil, fault.Damaged("chunk-damaged", s.File.Name, c.Offset, c.Offset+c.storedSize()-1)
}

// CopyRange writes size bytes of the plaintext from offset on, where all chunks
// before offset are full. It returns the gaps, counted from offset.
func (s *Stream) CopyRange(ctx context.Context, w io.Writer, offset, size, end int64, allowGaps bool) (gaps []vault.Gap, err error) {
	first := offset / int64(s.ChunkSize)
	at := first*int64(s.ChunkSize) - offset // of the next batch, within the range
	err = s.Walk(ctx, first, end, allowGaps, func(b *Batch) error {
		for _, gap := range b.Gaps {
			gaps = repair.AddGap(gaps, vault.Gap{Start: max(at+gap.Start, 0), End: min(at+gap.End, size), Unverified: gap.Unverified})
		}
		_, err := w.Write(b.Plain[max(-at, 0):min(size-at, int64(len(b.Plain)))])
		at += int64(len(b.Plain))
		return err
	})
	return gaps, err
}

func resize(buffer []byte, size int) []byte { return slices.Grow(buffer[:0], size)[:size] }
