package inflate

import (
	"bytes"
	"compress/flate"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"

	"rescate/internal/repair"
)

var rounds = flag.Int("rounds", 60, "how many damaged streams to read")

func deflated(text []byte, level int) []byte {
	var packed bytes.Buffer
	w, _ := flate.NewWriter(&packed, level)
	_, _ = w.Write(text)
	_ = w.Close()
	return packed.Bytes()
}

// someText has lines that repeat in part. If asked, it also has a stretch that does not compress.
func someText(random *rand.Rand, lines int, withNoise bool) (text []byte) {
	for i := range lines {
		text = fmt.Appendf(text, "<login number=\"%d\"><password>%x</password></login>\n", i, random.Uint64())
		for j := 0; withNoise && i == lines/2 && j < 150_000; j++ {
			text = append(text, byte(random.Uint32()))
		}
	}
	return text
}

func TestASoundStreamGivesWhatWentIntoIt(t *testing.T) {
	random := rand.New(rand.NewPCG(31, 1))
	for level := flate.HuffmanOnly; level <= flate.BestCompression; level++ {
		for _, lines := range []int{0, 1, 40, 3000} {
			text := someText(random, lines, level == 6)
			pieces, err := Stream{Data: deflated(text, level)}.Salvage(t.Context(), int64(len(text)))
			if err != nil || len(pieces) != 1 || !bytes.Equal(pieces[0].Bytes, text) {
				t.Errorf("level %d, %d lines: %v", level, lines, err)
			}
		}
	}
}

// fitsAt reports whether a piece is true at an offset: in each known byte, and in each variable wherever it recurs.
func (p Piece) fitsAt(text []byte, offset int) bool {
	values := map[Variable]byte{}
	for i, value := range p.Bytes {
		if v := p.VariableAt(i); v != 0 {
			if _, isSeen := values[v]; !isSeen {
				values[v] = text[offset+i]
			}
			value = values[v]
		}
		if text[offset+i] != value {
			return false
		}
	}
	return true
}

func TestNothingFalseComesFromAStreamWithHoles(t *testing.T) {
	random := rand.New(rand.NewPCG(31, 2))
	var found, total int
	for round := range *rounds {
		text := someText(random, 6000, round%5 == 0)
		s := Stream{Data: deflated(text, []int{1, 6, 9}[round%3]), IsCut: round%7 == 0}
		if round%4 > 0 {
			s.Size = int64(len(text))
		}
		if s.IsCut {
			s.Data = s.Data[:len(s.Data)*9/10]
		}
		holes := 1 + round%3/2*2
		for i := range holes {
			share, size := len(s.Data)/holes, []int{1, 512, 4096}[random.IntN(3)]
			start := i*share + random.IntN(share-size)
			clear(s.Data[start : start+size])
			s.Holes = append(s.Holes, repair.Span{Start: int64(start), End: int64(start + size)})
		}
		pieces, err := s.Salvage(t.Context(), int64(len(text)))
		if err != nil {
			t.Fatal(round, err)
		}
		offset := 0
		for _, p := range pieces {
			offset = max(offset, int(p.Offset))
			for p.Offset < 0 && offset+len(p.Bytes) < len(text) && !p.fitsAt(text, offset) {
				offset++
			}
			if !p.fitsAt(text, offset) {
				t.Errorf("round %d: a piece is not in the text", round)
				break
			}
			offset += len(p.Bytes)
			found += len(p.Bytes)
		}
		total += len(text)
	}
	if found < total*85/100 {
		t.Errorf("found %d of %d bytes", found, total)
	}
}

func TestTheSizeMakesTheSoundWindowKnown(t *testing.T) {
	text := someText(rand.New(rand.NewPCG(31, 3)), 2000, false)
	unknowns := func(size int64) (count int, offset int64) {
		s := Stream{Data: deflated(text, 9), Holes: []repair.Span{{Start: 9000, End: 9100}}, Size: size}
		pieces, _ := s.Salvage(t.Context(), 1<<20)
		var marked bytes.Buffer
		_ = pieces[1].WriteMarked(&marked)
		return bytes.Count(marked.Bytes(), []byte(Unknown)), pieces[1].Offset
	}
	with, offset := unknowns(int64(len(text)))
	without, _ := unknowns(0)
	if tooSmall, _ := unknowns(100); with >= without/2 || offset <= 0 || tooSmall != without {
		t.Errorf("%d unknown with the size, %d without, %d with a wrong one", with, without, tooSmall)
	}
}

func TestTextPastTheLimitIsRefused(t *testing.T) {
	s := Stream{Data: deflated(make([]byte, 5000), 6)}
	if _, err := s.Salvage(t.Context(), 4999); !errors.Is(err, ErrTooLarge) {
		t.Error(err)
	}
}

func FuzzSalvage(f *testing.F) {
	for _, level := range []int{0, 1, 9} {
		f.Add(deflated(someText(rand.New(rand.NewPCG(1, 1)), 30, false), level), uint16(150), uint8(20), uint16(1900))
	}
	f.Fuzz(func(t *testing.T, data []byte, start uint16, size uint8, whole uint16) {
		const most = 1 << 20
		want, failure := io.ReadAll(io.LimitReader(flate.NewReader(bytes.NewReader(data)), most))
		pieces, err := Stream{Data: data}.Salvage(t.Context(), most)
		if failure == nil && err == nil && !bytes.Equal(pieces[0].Bytes, want) {
			t.Fatal("it differs from compress/flate")
		}

		hole := repair.Span{Start: int64(start), End: int64(start) + int64(size)}
		damaged, _ := Stream{Data: data, Holes: []repair.Span{hole}, Size: int64(whole)}.Salvage(t.Context(), most)
		isUneven := func(p Piece) bool { return len(p.Variables) != len(p.Bytes) }
		if !bytes.HasPrefix(pieces[0].Bytes, damaged[0].Bytes) || slices.ContainsFunc(damaged[1:], isUneven) {
			t.Fatal("a hole has changed the text before it")
		}
	})
}
