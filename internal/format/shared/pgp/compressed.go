package pgp

import (
	"context"
	"slices"
	"unicode/utf8"

	"rescate/internal/format/shared/holed"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair/inflate"
)

// compressedText reads the literal packet inside the body of a compressed one.
func compressedText(ctx context.Context, body damaged, b *budget.Budget) holed.Text {
	stream, isDeflate := deflateIn(body)
	if !isDeflate {
		return holed.Text{}
	}
	// The packet's header may state the size, which the inflater needs from the outset.
	const enoughForHeader = 1 << 10
	beginning := inflate.Stream{Data: stream.Data[:min(stream.Holes[0].Start, enoughForHeader)], IsCut: true}
	first := holed.Inflate(ctx, beginning, b)
	if first.Pieces == nil {
		return holed.Text{}
	}
	p, start := damaged{data: first.Pieces[0].Bytes}.firstPacket()
	if p == nil || p.tag != tagLiteral {
		return holed.Text{}
	}
	if !p.isPartial && !p.isOpen {
		stream.Size = start + p.left
	}
	t := holed.Inflate(ctx, stream, b)
	if t.Pieces == nil {
		return t
	}
	t.Pieces[0].Bytes = damaged{data: t.Pieces[0].Bytes}.bodyOf(p, start).data
	for i := 1; i < len(t.Pieces) && p.isPartial; i++ {
		t.Pieces[i] = withoutLengths(t.Pieces[i], p.left)
	}
	return withoutLiteralStart(t)
}

// deflateIn reports false for another compression, and for a stream with no hole.
func deflateIn(body damaged) (_ inflate.Stream, isDeflate bool) {
	const zlibStart, zlibEnd = 2, 4
	if body.size() <= 1+zlibStart+zlibEnd {
		return inflate.Stream{}, false
	}
	switch body.data[0] {
	case methodDeflate:
		body = body.from(1)
	case methodZlib:
		body.data = body.data[:body.size()-zlibEnd]
		body = body.from(1 + zlibStart)
	default:
		return inflate.Stream{}, false
	}
	return inflate.Stream{Data: body.data, Holes: body.holes, IsCut: body.isCut}, body.holes != nil
}

// withoutLengths takes the lengths of a packet's parts out of a piece that starts at an unknown place in it.
// They are known by leading to the very end. Otherwise each byte that may be one is marked as unknown.
func withoutLengths(piece inflate.Piece, usual int64) inflate.Piece {
	d := damaged{data: piece.Bytes}
	var doubtful []int64
	for at := range d.size() {
		if piece.VariableAt(int(at)) != 0 {
			continue
		}
		part, isPartial := d.partAfter(at)
		size := part.End - part.Start
		character, _ := utf8.DecodeRune(d.data[at:])
		mayBePartial := isPartial && character == utf8.RuneError && shortestPart <= size && size <= usual
		isLong := part.Start-at == longestLength // no text has its first byte
		switch {
		case (mayBePartial || isLong) && at <= usual && d.leadsToEnd(at):
			return joinParts(piece, at)
		case mayBePartial && size == usual, !isPartial && part.End == d.size():
			for each := at; each < part.Start; each++ {
				doubtful = append(doubtful, each)
			}
		}
	}
	for _, at := range doubtful {
		piece.Bytes[at], piece.Variables[at] = 0, 1 // any variable shows as unknown
	}
	return piece
}

// joinParts is given the place of the first length.
func joinParts(piece inflate.Piece, first int64) inflate.Piece {
	joined := inflate.Piece{Bytes: slices.Clone(piece.Bytes[:first]), Variables: slices.Clone(piece.Variables[:first])}
	d := damaged{data: piece.Bytes}
	for at := first; at < d.size(); {
		part, _ := d.partAfter(at)
		joined.Bytes = append(joined.Bytes, piece.Bytes[part.Start:part.End]...)
		joined.Variables = append(joined.Variables, piece.Variables[part.Start:part.End]...)
		at = part.End
	}
	return joined
}
