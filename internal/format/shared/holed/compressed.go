package holed

import (
	"context"

	"rescate/internal/outcome/budget"
	"rescate/internal/repair/inflate"
	"rescate/internal/work/memory"
)

const (
	// costPerByte is five for the inflater, and three for a mark.
	costPerByte = 8
	largestText = 64 << 20
)

// Inflate returns the text around the holes of a compressed stream. It leaves half of the budget for the text's
// entries, and returns no text where that is too little: the caller then has only what precedes the damage.
func Inflate(ctx context.Context, stream inflate.Stream, b *budget.Budget) Text {
	most := min(b.Left()/(2*costPerByte), largestText)
	likely := max(stream.Size, budget.Plausible(int64(len(stream.Data)), most))
	if stream.Size > most || memory.Check(costPerByte*likely) != nil {
		return Text{}
	}
	pieces, err := stream.Salvage(ctx, most)
	var size int64
	for _, piece := range pieces {
		size += int64(len(piece.Bytes))
	}
	if b.Take(costPerByte*size) != nil || err != nil {
		return Text{}
	}
	last := pieces[len(pieces)-1]
	isPastEveryHole := len(pieces) > len(stream.Holes) || last.Offset > 0
	return Text{Pieces: pieces, MayLackEnd: stream.IsCut || !isPastEveryHole}
}
