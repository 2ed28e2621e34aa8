package chunked

import (
	"bytes"
	"context"
	"sort"

	"rescate/core/vault"
	"rescate/internal/repair"
)

// Load reads one chunk, as far as the file has it, and reports whether it is as it should be.
func (s *Stream) Load(index int64) (m repair.Message, isSound bool) {
	b := &Batch{}
	if err := s.read(b, index, index+1); err != nil {
		return s.Message(s.Chunk(index), nil), false
	}
	s.open(b)
	return s.Message(b.chunks[0], b.stored), b.isAuthentic(0) && bytes.HasPrefix(b.stored, b.chunks[0].Frame)
}

// FirstBad returns the index of the first damage among count chunks, or count if
// it finds none. It reads as much as the trial asks for, and the last chunk in any case.
func (s *Stream) FirstBad(ctx context.Context, count int64, trial repair.Trial) int64 {
	isBad := func(index int) bool {
		_, isSound := s.Load(int64(index))
		return !isSound
	}
	if count == 0 {
		return 0
	}
	suspect := s.indexAt(trial.Suspect, count)
	switch {
	case trial.IsProposal && isBad(int(suspect)):
		return suspect
	case trial.Since < s.File.Size || trial.IsProposal:
		return s.firstBadFrom(ctx, s.indexAt(trial.Since, count), count)
	case isBad(int(count - 1)):
		// After a cut, a shift or the vault's true end, every chunk fails.
		return int64(sort.Search(int(count-1), isBad))
	}
	return count
}

// indexAt returns the chunk that lies at an offset, or the nearest.
func (s *Stream) indexAt(offset, count int64) int64 {
	return int64(sort.Search(int(count-1), func(i int) bool { return s.Chunk(int64(i)+1).Offset > offset }))
}

func (s *Stream) firstBadFrom(ctx context.Context, first, count int64) int64 {
	b := &Batch{}
	for size := int64(1); first < count; size = min(2*size, s.perBatch()) {
		end := min(first+size, count)
		if ctx.Err() != nil || s.read(b, first, end) != nil {
			return first
		}
		s.open(b)
		for i, c := range b.chunks {
			if !b.isAuthentic(i) || !bytes.HasPrefix(b.stored[c.Offset-b.chunks[0].Offset:], c.Frame) {
				return first + int64(i)
			}
		}
		first = end
	}
	return count
}

const mostPutBack = 8

// Examine tells a trial of the first damage among count chunks, and reports whether there is any.
func (s *Stream) Examine(ctx context.Context, count int64) (isDamaged bool) {
	if s.Repairer.Trial == nil {
		return false
	}
	bad := s.FirstBad(ctx, count, *s.Repairer.Trial)
	if bad == count {
		return false
	}
	m, _ := s.Load(bad)
	clue := m.Clue()
	frame := repair.Span{Start: s.Chunk(bad).Offset, End: m.Offset}
	clue.Near = repair.At(frame)
	if clue.Hashed != nil { // which takes the stored MAC for right
		clue.Near = repair.At(frame, repair.Span{Start: clue.End - int64(s.Key.Cipher.Overhead()), End: clue.End})
	}
	clue.Start = frame.Start
	// A sound chunk before this one confirms the layout. One lost byte, or a few lost CRs, could still be put back.
	missing := frame.Start + s.storedSize(s.Chunk(bad)) - s.File.Size
	clue.IsLarge = bad > 0 && m.Cut && missing > mostPutBack
	s.Repairer.Suspect(clue)
	return true
}

// salvageChunk gives nothing after a chunk that fails for no visible reason.
// Bytes were probably lost or gained there, and then all that follows decrypts to noise.
func (s *Stream) salvageChunk(index int64, m repair.Message, plain []byte) []vault.Gap {
	keeps := s.Keeps
	if keeps == nil {
		keeps = repair.Message.ShowsItsDamage
	}
	if len(m.Sealed) > 0 && keeps(m) && s.isInPlace(index) {
		return repair.SalvageChunk(m, plain)
	}
	clear(plain)
	return []vault.Gap{{End: int64(len(plain))}}
}

func (s *Stream) isInPlace(index int64) bool {
	if index == 0 {
		return true
	}
	previous, isSound := s.Load(index - 1)
	return isSound || previous.ShowsItsDamage()
}
