package repair

import (
	"bytes"
	"io"
	"sort"

	"rescate/core/vault"
	"rescate/internal/input"
)

// A Span is the bytes of a file from Start up to, but not including, End.
type Span struct{ Start, End int64 }

// First returns the span of a file's first bytes, as a list.
func First(size int64) []Span { return []Span{{End: size}} }

func (s Span) size() int64 { return s.End - s.Start }

func (s Span) within(file *input.File) Span {
	start := min(max(s.Start, 0), file.Size)
	return Span{start, min(max(s.End, start), file.Size)}
}

// read returns the part of a span that the file has, or nothing if it cannot be read.
func (s Span) read(file *input.File) []byte {
	s = s.within(file)
	data := make([]byte, s.size())
	if file.Fill(data, s.Start) != nil {
		return nil
	}
	return data
}

// An Edit puts other bytes in the place of a span.
type Edit struct {
	Span
	with *io.SectionReader
}

// Replace returns the edit that removes some bytes at an offset, and inserts others.
func Replace(at, removed int64, inserted ...byte) Edit {
	return Edit{Span{at, at + removed}, io.NewSectionReader(bytes.NewReader(inserted), 0, int64(len(inserted)))}
}

// borrow returns the edit that takes a span from another copy of file.
func borrow(file, other *input.File, span Span) Edit {
	lent := span.within(other)
	return Edit{span.within(file), io.NewSectionReader(other, lent.Start, lent.size())}
}

// Apply returns file as it would be after edits, which are in order. Nothing is copied or written.
func Apply(file *input.File, edits ...Edit) *input.File {
	view := &edited{}
	var kept int64
	for _, edit := range edits {
		view.add(io.NewSectionReader(file, kept, max(edit.Start-kept, 0)))
		view.add(edit.with)
		kept = max(kept, edit.End)
	}
	view.add(io.NewSectionReader(file, kept, max(file.Size-kept, 0)))
	return &input.File{Source: vault.Source{Name: file.Name, Size: view.size, Data: view}}
}

// edited reads some pieces as one file.
type edited struct {
	pieces []*io.SectionReader
	ends   []int64
	size   int64
}

func (e *edited) add(piece *io.SectionReader) {
	e.size += piece.Size()
	e.pieces = append(e.pieces, piece)
	e.ends = append(e.ends, e.size)
}

func (e *edited) ReadAt(p []byte, offset int64) (n int, err error) {
	first := sort.Search(len(e.ends), func(i int) bool { return e.ends[i] > offset })
	for i := first; i < len(e.pieces) && n < len(p); i++ {
		at := offset + int64(n)
		wanted := int(min(e.ends[i]-at, int64(len(p)-n)))
		pieceStart := e.ends[i] - e.pieces[i].Size()
		got, err := e.pieces[i].ReadAt(p[n:n+wanted], at-pieceStart)
		n += got
		if got < wanted {
			return n, err
		}
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}
