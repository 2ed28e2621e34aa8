package picture

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/makiuchi-d/gozxing"
	multi "github.com/makiuchi-d/gozxing/multi/qrcode/detector"
	"github.com/makiuchi-d/gozxing/qrcode/decoder"
	"github.com/makiuchi-d/gozxing/qrcode/detector"

	"rescate/internal/outcome/limit"
)

var tryHarder = map[gozxing.DecodeHintType]any{gozxing.DecodeHintType_TRY_HARDER: true}

// scalesFor lists the sizes at which a picture is searched. A code that fails at one size often reads at another.
func scalesFor(g grey) []float64 {
	const tiny, usual, largest = 250_000, 3_000_000, 24_000_000 // pixels
	pixels := float64(len(g.pixels))
	fitting := func(most float64) float64 { return min(1, math.Sqrt(most/pixels)) }
	base := fitting(usual)
	scales := []float64{base, 0.5 * base, 0.75 * base, 1.5 * base}
	switch {
	case pixels < tiny:
		return append(scales, 3)
	case base < 1: // a scanned sheet or a long screenshot has small codes
		return append(scales, fitting(largest))
	}
	return scales
}

// scan searches at every size, for dark codes and for light ones. It may change g.
func scan(ctx context.Context, g grey) ([]string, error) {
	scales := scalesFor(g)
	var work, done float64
	for _, scale := range scales {
		work += 2 * scale * scale
	}
	s := scanner{pause: func() error { return report(ctx, decodingSteps+int64((Steps-decodingSteps)*done/work)) }}
	for _, scale := range scales {
		scaled := g.scaled(scale)
		for range 2 {
			if err := s.search(scaled); err != nil {
				return nil, err
			}
			scaled.invert()
			done += scale * scale
		}
	}
	return s.texts, s.pause()
}

type scanner struct {
	pause func() error // reports progress, and fails on a cancel
	texts []string
}

// search tries the likely groups of three corner marks. A mark belongs to at most one code.
func (s *scanner) search(g grey) error {
	if err := s.pause(); err != nil {
		return err
	}
	bits := blackAndWhite(g)
	if bits == nil {
		return nil
	}
	if err := s.pause(); err != nil {
		return err
	}
	groups, isCrowded := groupsOfMarks(bits)
	if isCrowded {
		bits = blackAndWhite(g)
	}
	isTaken := map[*detector.FinderPattern]bool{}
	tries := 0
	for _, group := range groups {
		marks := []*detector.FinderPattern{group.GetTopLeft(), group.GetTopRight(), group.GetBottomLeft()}
		if slices.ContainsFunc(marks, func(mark *detector.FinderPattern) bool { return isTaken[mark] }) {
			continue
		}
		tries++
		if err := s.pause(); err != nil || tries > limit.PictureTries {
			return err
		}
		if s.read(bits, group) {
			for _, mark := range marks {
				isTaken[mark] = true
			}
		}
	}
	if len(isTaken) == 0 && !isCrowded {
		s.searchForOne(bits)
	}
	return nil
}

// searchForOne takes the best three marks even where they make no square, as in a photo from the side.
func (s *scanner) searchForOne(bits *gozxing.BitMatrix) {
	finder := detector.NewFinderPatternFinder(bits, stopWhenCrowded(bits, new(int)))
	if group, err := finder.Find(tryHarder); err == nil {
		s.read(bits, group)
	}
}

// read reports whether the marks are those of a code.
func (s *scanner) read(bits *gozxing.BitMatrix, group *detector.FinderPatternInfo) bool {
	grid, err := detector.NewDetector(bits).ProcessFinderPatternInfo(group)
	if err != nil {
		return false
	}
	code, err := decoder.NewDecoder().Decode(grid.GetBits(), nil)
	if err != nil {
		return false
	}
	// One piece of a text that is spread over several codes could pass for a link with a shorter secret.
	if !code.HasStructuredAppend() && !slices.Contains(s.texts, code.GetText()) {
		s.texts = append(s.texts, code.GetText())
	}
	return true
}

// blackAndWhite returns nil for a picture with too little contrast.
func blackAndWhite(g grey) *gozxing.BitMatrix {
	source, err := gozxing.NewPlanarYUVLuminanceSource(g.pixels, g.width, g.height, 0, 0, g.width, g.height, false)
	if err != nil {
		return nil
	}
	bits, _ := gozxing.NewHybridBinarizer(source).GetBlackMatrix() // it is nil on a failure
	return bits
}

// groupsOfMarks returns the groups that could be a code, the smallest first, because neighbouring codes make
// larger ones by chance. If the picture is crowded with marks, bits is left wiped.
func groupsOfMarks(bits *gozxing.BitMatrix) (groups []*detector.FinderPatternInfo, isCrowded bool) {
	marks := 0
	finder := multi.NewMultiFinderPatternFinder(bits, stopWhenCrowded(bits, &marks))
	groups, _ = finder.FindMulti(tryHarder) // it fails where there are none
	diagonal := func(group *detector.FinderPatternInfo) float64 {
		return gozxing.ResultPoint_Distance(group.GetTopRight(), group.GetBottomLeft())
	}
	slices.SortFunc(groups, func(a, b *detector.FinderPatternInfo) int { return cmp.Compare(diagonal(a), diagonal(b)) })
	return groups, marks >= limit.PictureMarks
}

// stopWhenCrowded counts the marks that the library finds. It compares every three of them, and has no way to be
// stopped. So at the limit bits is wiped, and it finds no more.
func stopWhenCrowded(bits *gozxing.BitMatrix, marks *int) gozxing.ResultPointCallback {
	return func(gozxing.ResultPoint) {
		*marks++
		if *marks == limit.PictureMarks {
			bits.Clear()
		}
	}
}
