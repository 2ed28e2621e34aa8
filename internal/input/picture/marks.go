package picture

import (
	"cmp"
	"math"
	"slices"

	"github.com/makiuchi-d/gozxing"
	multi "github.com/makiuchi-d/gozxing/multi/qrcode/detector"
	"github.com/makiuchi-d/gozxing/qrcode/detector"

	"rescate/internal/outcome/limit"
)

// A mark is one of the three squares in a code's corners.
type mark = *detector.FinderPattern

// A group is three marks that may be those of one code.
type group = *detector.FinderPatternInfo

func marksOf(g group) []mark { return []mark{g.GetTopLeft(), g.GetTopRight(), g.GetBottomLeft()} }

// findMarks returns the marks in a picture, and the groups of them that make a square.
// The library compares every three marks, and has no way to be stopped. So at the limit, its copy of the picture
// is wiped, and it finds no more.
func findMarks(bits *gozxing.BitMatrix) (marks []mark, squares []group) {
	wipeable, _ := gozxing.NewBitMatrix(bits.GetWidth(), bits.GetHeight()) // bits has a valid size
	_ = wipeable.Xor(bits)                                                 // and the same one
	count := 0
	finder := multi.NewMultiFinderPatternFinder(wipeable, func(gozxing.ResultPoint) {
		count++
		if count == limit.PictureMarks {
			wipeable.Clear()
		}
	})
	tryHarder := map[gozxing.DecodeHintType]any{gozxing.DecodeHintType_TRY_HARDER: true}
	squares, _ = finder.FindMulti(tryHarder) // it fails where there are none
	return finder.GetPossibleCenters(), smallestFirst(squares)
}

// smallestFirst puts real codes before the larger groups that the marks of neighbouring codes make by chance.
func smallestFirst(groups []group) []group {
	diagonal := func(g group) float64 { return gozxing.ResultPoint_Distance(g.GetTopRight(), g.GetBottomLeft()) }
	slices.SortStableFunc(groups, func(a, b group) int { return cmp.Compare(diagonal(a), diagonal(b)) })
	return groups
}

// roughSquares groups the clearest marks as a photo from the side may show them.
func roughSquares(marks []mark) (groups []group) {
	const clearest = 18
	slices.SortStableFunc(marks, func(a, b mark) int { return b.GetCount() - a.GetCount() })
	marks = marks[:min(len(marks), clearest)]
	for i := range marks {
		for j := range i {
			for k := range j {
				below, corner, right := gozxing.ResultPoint_OrderBestPatterns(marks[i], marks[j], marks[k])
				g := detector.NewFinderPatternInfo(below.(mark), corner.(mark), right.(mark))
				if isRoughSquare(g) {
					groups = append(groups, g)
				}
			}
		}
	}
	return smallestFirst(groups)
}

func isRoughSquare(g group) bool {
	areAlike := func(a, b, ratio float64) bool { return max(a, b) < ratio*min(a, b) }
	corner, right, below := g.GetTopLeft(), g.GetTopRight(), g.GetBottomLeft()
	width := gozxing.ResultPoint_Distance(corner, right)
	height := gozxing.ResultPoint_Distance(corner, below)
	return areAlike(width, height, 1.4) &&
		areAlike(math.Hypot(width, height), gozxing.ResultPoint_Distance(right, below), 1.15) &&
		areAlike(corner.GetEstimatedModuleSize(), right.GetEstimatedModuleSize(), 1.5) &&
		areAlike(corner.GetEstimatedModuleSize(), below.GetEstimatedModuleSize(), 1.5)
}
