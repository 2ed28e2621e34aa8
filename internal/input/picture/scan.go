package picture

import (
	"context"
	"math"
	"slices"

	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/qrcode/decoder"
	"github.com/makiuchi-d/gozxing/qrcode/detector"

	"rescate/internal/outcome/limit"
)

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
	pause   func() error // reports progress, and fails on a cancel
	texts   []string
	isTaken map[mark]bool // by a code that this search has read
}

// search reads the codes at one size. The library lays its grid first, and a closer fit is tried for what is left.
func (s *scanner) search(g grey) error {
	if err := s.pause(); err != nil {
		return err
	}
	bits := blackAndWhite(g)
	if err := s.pause(); err != nil || bits == nil {
		return err
	}
	marks, squares := findMarks(bits)
	s.isTaken = map[mark]bool{}
	if err := s.readEach(bits, squares, libraryGrid, limit.PictureTries); err != nil {
		return err
	}
	left := slices.DeleteFunc(marks, func(m mark) bool { return s.isTaken[m] })
	return s.readEach(bits, roughSquares(left), fitGrid, limit.PictureFits)
}

// A gridder returns the modules of the code that has these marks, or nil.
type gridder func(bits *gozxing.BitMatrix, marks group) *gozxing.BitMatrix

func libraryGrid(bits *gozxing.BitMatrix, marks group) *gozxing.BitMatrix {
	detected, err := detector.NewDetector(bits).ProcessFinderPatternInfo(marks)
	if err != nil {
		return nil
	}
	return detected.GetBits()
}

func (s *scanner) readEach(bits *gozxing.BitMatrix, groups []group, modulesOf gridder, tries int) error {
	for _, g := range groups {
		if slices.ContainsFunc(marksOf(g), func(m mark) bool { return s.isTaken[m] }) {
			continue
		}
		if err := s.pause(); err != nil || tries == 0 {
			return err
		}
		tries--
		if modules := modulesOf(bits, g); modules != nil {
			s.read(modules, g)
		}
	}
	return nil
}

func (s *scanner) read(modules *gozxing.BitMatrix, g group) {
	code, err := decoder.NewDecoder().Decode(modules, nil)
	if err != nil {
		return
	}
	for _, m := range marksOf(g) {
		s.isTaken[m] = true
	}
	// One piece of a text that is spread over several codes could pass for a link with a shorter secret.
	if !code.HasStructuredAppend() && !slices.Contains(s.texts, code.GetText()) {
		s.texts = append(s.texts, code.GetText())
	}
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
