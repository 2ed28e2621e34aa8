// Package holed salvages a text that has lost some stretches. It guesses nothing, and marks all that it does not know.
package holed

import (
	"bytes"
	"iter"
	"slices"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/repair/inflate"
)

const (
	// Largest is the most stored bytes that are read past their holes, since that is done in memory.
	Largest = 16 << 20
	// MostHoles bounds the work that a file full of holes can ask for.
	MostHoles = 1 << 10

	// lostLine ends the line that breaks off. Its last value then does not look whole, and nothing continues it.
	lostLine = "[" + inflate.Unknown + "…" + inflate.Unknown + "]\n"
)

// A Text is the pieces between the lost stretches. The first is the text's start, and may be empty.
type Text struct {
	Pieces []inflate.Piece
	// MayLackEnd is set where a stretch may be lost after the last piece too.
	MayLackEnd bool
}

// In returns the stretches of ciphertext that have been wiped, or nil if they are too many.
func In(ciphertext []byte) (holes []repair.Span) {
	runs := repair.ZeroRuns(ciphertext)
	if len(runs) > MostHoles {
		return nil
	}
	for _, run := range runs {
		holes = append(holes, repair.Span{Start: run.Start, End: run.End})
	}
	return holes
}

// Moved returns where holes lie in data of that size, after move. Those that then meet are joined.
func Moved(holes []repair.Span, size int, move func(repair.Span) repair.Span) (moved []repair.Span) {
	for _, hole := range holes {
		hole = move(hole)
		hole = repair.Span{Start: max(hole.Start, 0), End: min(hole.End, int64(size))}
		switch last := len(moved) - 1; {
		case hole.Start >= hole.End:
		case last >= 0 && hole.Start <= moved[last].End:
			moved[last].End = max(moved[last].End, hole.End)
		default:
			moved = append(moved, hole)
		}
	}
	return moved
}

// Around returns the text between the holes of data that is not compressed.
func Around(data []byte, holes []repair.Span, isCut bool) Text {
	return Text{Pieces: inflate.Between(data, holes), MayLackEnd: isCut}
}

// Marked writes the text with a mark for each unknown byte, and a line for each lost stretch.
// It returns nil if the content is not text, since the marks would then pass for a part of it.
func (t Text) Marked() []byte {
	if len(t.Pieces) == 0 {
		return nil
	}
	var marked bytes.Buffer
	isUTF8 := startsAsUTF8(t.Pieces[0].Bytes)
	hasContent := false
	for i, piece := range t.Pieces {
		if i > 0 && !bytes.HasSuffix(marked.Bytes(), []byte(lostLine)) {
			marked.WriteString(lostLine)
		}
		const longestScrap = 128 // such as what is left of a check after the text
		switch {
		case isText(piece):
			writePiece(&marked, piece, isUTF8)
			hasContent = hasContent || len(piece.Bytes) > 0
		case i == 0 || len(piece.Bytes) > longestScrap:
			return nil
		}
	}
	if !hasContent {
		return nil
	}
	if t.MayLackEnd && !bytes.HasSuffix(marked.Bytes(), []byte(lostLine)) {
		marked.WriteString(lostLine)
	}
	return marked.Bytes()
}

// isText lets any byte over 127 pass, for texts in a code page.
func isText(piece inflate.Piece) bool {
	for i, b := range piece.Bytes {
		if b < ' ' && !slices.Contains([]byte("\t\n\f\r"), b) && piece.VariableAt(i) == 0 {
			return false
		}
	}
	return true
}

// startsAsUTF8 allows for a last character that a hole cuts in two.
func startsAsUTF8(start []byte) bool {
	for cut := range min(utf8.UTFMax, len(start)+1) {
		if utf8.Valid(start[:len(start)-cut]) {
			return true
		}
	}
	return false
}

// writePiece also marks what is left of a character that has lost one of its bytes.
func writePiece(to *bytes.Buffer, piece inflate.Piece, isUTF8 bool) {
	var marked bytes.Buffer
	_ = piece.WriteMarked(&marked) // writing to memory cannot fail
	if !isUTF8 {
		to.Write(marked.Bytes())
		return
	}
	for _, character := range marked.String() {
		to.WriteRune(character)
	}
}

// Note explains the marks in the text with that name.
func Note(name string) vault.Note { return fault.Note("text-has-holes", name) }

// IsMarked reports whether a note is a [Note].
func IsMarked(note vault.Note) bool { return note.Code == Note("").Code }

// Known yields each stretch of a marked text in which every byte is known. A reader takes entries only from within
// one of them: a mark may hide the end of one entry and the start of another.
func Known(marked []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		for piece := range bytes.SplitSeq(marked, []byte(lostLine)) {
			for stretch := range bytes.SplitSeq(piece, []byte(inflate.Unknown)) {
				if len(stretch) > 0 && !yield(stretch) {
					return
				}
			}
		}
	}
}
