// Package inflate reads DEFLATE (RFC 1951) past holes. After a hole, copies reach back into text that is lost.
// Each such byte is carried as a variable, so that nothing is guessed here, and a caller can still solve for it.
package inflate

import (
	"context"
	"errors"

	"rescate/internal/repair"
)

// window is how far back a copy can reach.
const window = 32 << 10

// A Stream is DEFLATE data with holes.
type Stream struct {
	Data  []byte        // from the first block on, with no trailer
	Holes []repair.Span // in Data, in order
	IsCut bool          // Data stops before the stream's end, or may
	Size  int64         // of the whole text, or 0 if that is not known
}

// ErrTooLarge is returned for more text than the caller has allowed.
var ErrTooLarge = errors.New("the text is too large")

// Salvage returns the text before the first hole, and then each piece that is found after one.
// It returns at most the given number of bytes, and needs five times that much memory.
func (s Stream) Salvage(ctx context.Context, most int64) ([]Piece, error) {
	const effortPerByte = 64
	d := &decoder{bitReader: bitReader{data: s.Data[:s.endOfStretch(0)]}}
	pieces := []Piece{{}}
	err := pieces[0].fill(ctx, d, 0, &most)
	sure := 1 // how many of the pieces
	for i := 0; i < len(s.Holes) && err == nil && !d.hasEnded; i++ {
		end := s.endOfStretch(i + 1)
		after := &stretch{data: s.Data[:end], start: 8 * s.Holes[i].End, effort: effortPerByte * (end - s.Holes[i].End)}
		after.isLast = end == int64(len(s.Data)) && !s.IsCut
		if after.effort <= 0 {
			continue
		}
		resumed, inSameBlock, verdict := after.resume(ctx, d)
		if !inSameBlock {
			pieces = pieces[:sure] // nothing can confirm the others now
		}
		if resumed == nil {
			d.block = nil
			continue
		}
		d = resumed
		piece := Piece{Variables: []Variable{}, Offset: -1}
		err = piece.fill(ctx, d, Variable(len(pieces)-1)*window, &most)
		pieces = append(pieces, piece)
		if verdict == confirmed || !inSameBlock {
			sure = len(pieces)
		}
	}
	if sure == 2 && d.hasEnded {
		pieces[1].place(pieces[0], s.Size)
	}
	return pieces[:sure], errors.Join(err, ctx.Err())
}

func (s Stream) endOfStretch(i int) int64 {
	if i < len(s.Holes) {
		return min(s.Holes[i].Start, int64(len(s.Data)))
	}
	return int64(len(s.Data))
}

// fill decodes as far as it can. The byte that lies n before the piece becomes the variable base + n.
func (p *Piece) fill(ctx context.Context, d *decoder, base Variable, room *int64) error {
	for count := 0; !d.isDone(); count++ {
		if count%window == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		t := d.next()
		if p.Variables == nil && t.distance > len(p.Bytes) {
			d.fail(errInvalid)
		}
		if d.err != nil {
			break
		}
		*room -= int64(t.length)
		if *room < 0 {
			return ErrTooLarge
		}
		for range t.length {
			switch from := len(p.Bytes) - t.distance; {
			case t.distance == 0:
				p.add(t.literal, 0)
			case from < 0:
				p.add(0, base+Variable(-from))
			default:
				p.add(p.Bytes[from], p.VariableAt(from))
			}
		}
	}
	return nil
}

// place works out from the whole size how much is lost before the last piece.
// Copies that reach back further than that are of the sound text, and so become known.
func (p *Piece) place(first Piece, size int64) {
	lost := size - int64(len(first.Bytes)+len(p.Bytes))
	if lost < 0 {
		return
	}
	offset := size - int64(len(p.Bytes))
	for _, back := range p.Variables {
		if int64(back) > offset {
			return // that would be before the text's start, so the size is wrong
		}
	}
	p.Offset = offset
	for i, back := range p.Variables {
		if int64(back) > lost {
			p.Bytes[i], p.Variables[i] = first.Bytes[offset-int64(back)], 0
		}
	}
}
