package picture

import (
	"math"

	"github.com/makiuchi-d/gozxing"
	"github.com/makiuchi-d/gozxing/common"
	"github.com/makiuchi-d/gozxing/qrcode/decoder"
	"github.com/makiuchi-d/gozxing/qrcode/detector"
)

// In modules from a code's edge: the centres of its corner marks, and of its last alignment pattern.
const markCentre, alignmentCentre = 3.5, 6.5

// fitGrid returns the modules of a code that the library could not lay its grid on, or nil. The library guesses a
// code's size from its marks, and takes the nearest alignment pattern. In a photo of a dense code, both are often
// wrong. So this tries each size with each pattern, and keeps the grid that fits the code's fixed modules best.
func fitGrid(bits *gozxing.BitMatrix, marks group) *gozxing.BitMatrix {
	const sizeError, leastFit = 0.15, 0.75
	roughSide := sideOf(marks)
	var best *grid
	bestFit := leastFit
	for _, alignment := range alignmentsNear(newGrid(bits, marks, nil, int(roughSide))) {
		for number := 2; number <= 40; number++ { // version 1 has no alignment pattern
			version, _ := decoder.Version_GetVersionForNumber(number)
			side := version.GetDimensionForVersion()
			if math.Abs(float64(side)-roughSide) > sizeError*roughSide {
				continue
			}
			g := newGrid(bits, marks, alignment, side)
			if fit := g.fit(version.GetAlignmentPatternCenters()); fit > bestFit {
				best, bestFit = g, fit
			}
		}
	}
	if best == nil {
		return nil
	}
	modules, _ := detector.Detector_sampleGrid(bits, best.transform, best.side) // nil if it leaves the picture
	return modules
}

// sideOf estimates how many modules a code has on a side.
func sideOf(marks group) float64 {
	const longest = 200
	corner := marks.GetTopLeft()
	var side float64
	for _, other := range []mark{marks.GetTopRight(), marks.GetBottomLeft()} {
		dx, dy := math.Abs(other.GetX()-corner.GetX()), math.Abs(other.GetY()-corner.GetY())
		distance := math.Hypot(dx, dy)
		// A mark is measured along the picture's rows, which makes a turned one seem larger.
		module := (corner.GetEstimatedModuleSize() + other.GetEstimatedModuleSize()) / 2 * max(dx, dy) / distance
		side += (distance/module + 2*markCentre) / 2
	}
	return min(side, longest)
}

// A grid says where each module of a code lies in the picture.
type grid struct {
	bits      *gozxing.BitMatrix
	transform *common.PerspectiveTransform
	side      int
}

// newGrid takes the code to be seen straight on if alignment is nil.
func newGrid(bits *gozxing.BitMatrix, marks group, alignment *detector.AlignmentPattern, side int) *grid {
	corner, right, below := marks.GetTopLeft(), marks.GetTopRight(), marks.GetBottomLeft()
	return &grid{bits, detector.Detector_createTransform(corner, right, below, alignment, side), side}
}

func (g *grid) pixelAt(x, y float64) (pixelX, pixelY float64) {
	point := [2]float64{x, y}
	g.transform.TransformPoints(point[:])
	return point[0], point[1]
}

func (g *grid) isDark(x, y float64) bool {
	x, y = g.pixelAt(x, y)
	isInside := x >= 0 && y >= 0 && x < float64(g.bits.GetWidth()) && y < float64(g.bits.GetHeight())
	return isInside && g.bits.Get(int(x), int(y))
}

// An alignment pattern is a dark module, in a light ring, in a dark ring.
const alignmentModules = 25

// misses counts the modules around a place that differ from an alignment pattern. It stops once they are too many.
func (g *grid) misses(x, y float64, tooMany int) (count int) {
	for i := 0; i < alignmentModules && count < tooMany; i++ {
		dx, dy := i%5-2, i/5-2
		isLightRing := max(dx, -dx, dy, -dy) == 1
		if g.isDark(x+float64(dx), y+float64(dy)) == isLightRing {
			count++
		}
	}
	return count
}

// alignmentsNear returns the places that look like an alignment pattern, around the corner that has no mark.
func alignmentsNear(g *grid) (found []*detector.AlignmentPattern) {
	const step, tooMany, mostFound = 1.0 / 3, 3, 100
	expected := float64(g.side) - alignmentCentre
	reach := float64(g.side) / 4
	for y := expected - reach; y <= expected+reach; y += step {
		for x := expected - reach; x <= expected+reach && len(found) < mostFound; x += step {
			if g.isDark(x, y) && g.misses(x, y, tooMany) < tooMany {
				pixelX, pixelY := g.pixelAt(x, y)
				found = append(found, detector.NewAlignmentPattern(pixelX, pixelY, 0))
			}
		}
	}
	return found
}

// fit returns the share of the fixed modules that are as they should be: the alignment patterns, and the two
// lines of alternating modules between the marks.
func (g *grid) fit(centres []int) float64 {
	const line, lineStart = 6.5, 8
	var all, wrong int
	last := len(centres) - 1
	for row, y := range centres {
		for column, x := range centres {
			isUnderMark := min(row, column) == 0 && (row+column == 0 || row+column == last)
			if !isUnderMark {
				all += alignmentModules
				wrong += g.misses(float64(x)+0.5, float64(y)+0.5, alignmentModules)
			}
		}
	}
	for at := lineStart; at < g.side-lineStart; at++ {
		along := float64(at) + 0.5
		for _, isDark := range []bool{g.isDark(along, line), g.isDark(line, along)} {
			all++
			if isDark != (at%2 == 0) {
				wrong++
			}
		}
	}
	return 1 - float64(wrong)/float64(all)
}
