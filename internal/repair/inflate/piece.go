package inflate

import (
	"bytes"
	"io"
	"slices"
	"unicode/utf8"

	"rescate/internal/repair"
)

// A Variable names one byte of lost text. Wherever it recurs, it stands for the same byte. 0 is none.
type Variable int32

// A Piece is text with no gap in it.
type Piece struct {
	Bytes []byte // zero where unknown
	// Variables has one item for each byte. It is nil where none can be unknown: before the first hole,
	// and in text that is not compressed.
	Variables []Variable
	Offset    int64 // in the whole text, or -1 if that is not known
}

func (p *Piece) add(value byte, v Variable) {
	p.Bytes = append(p.Bytes, value)
	if p.Variables != nil {
		p.Variables = append(p.Variables, v)
	}
}

// VariableAt returns 0 where the byte is known.
func (p Piece) VariableAt(i int) Variable {
	if p.Variables == nil {
		return 0
	}
	return p.Variables[i]
}

// Solve puts in the variables whose values have been established.
func (p Piece) Solve(values map[Variable]byte) {
	for i, v := range p.Variables {
		if v == 0 {
			continue
		}
		if value, isSolved := values[v]; isSolved {
			p.Bytes[i], p.Variables[i] = value, 0
		}
	}
}

// Unknown is what stands for a byte that is not established.
const Unknown = string(utf8.RuneError)

// WriteMarked writes the piece with [Unknown] for each unknown byte.
func (p Piece) WriteMarked(w io.Writer) error {
	var marked bytes.Buffer
	for i, value := range p.Bytes {
		if p.VariableAt(i) != 0 {
			marked.WriteString(Unknown)
		} else {
			marked.WriteByte(value)
		}
	}
	_, err := marked.WriteTo(w)
	return err
}

// Between returns the pieces of a text that is not compressed.
func Between(text []byte, holes []repair.Span) (pieces []Piece) {
	var start int64
	for _, hole := range append(slices.Clip(holes), repair.Span{Start: int64(len(text))}) {
		pieces = append(pieces, Piece{Bytes: text[start:hole.Start], Offset: start})
		start = hole.End
	}
	return pieces
}

// HasUnknown reports whether any of some bytes is unknown.
func HasUnknown(variables []Variable) bool {
	return slices.ContainsFunc(variables, func(v Variable) bool { return v != 0 })
}

// Known returns a stretch of the whole text, if one piece has all of it with no unknown byte.
func Known(pieces []Piece, offset, size int64) (_ []byte, isKnown bool) {
	for _, p := range pieces {
		start := offset - p.Offset
		if p.Offset < 0 || start < 0 || start+size > int64(len(p.Bytes)) {
			continue
		}
		if p.Variables == nil || !HasUnknown(p.Variables[start:][:size]) {
			return p.Bytes[start:][:size], true
		}
	}
	return nil, false
}
