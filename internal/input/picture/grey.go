package picture

import (
	"image"
	"image/color"
)

// A grey is a picture with one byte for each pixel, row after row.
type grey struct {
	pixels        []byte
	width, height int
}

func newGrey(width, height int) grey { return grey{make([]byte, width*height), width, height} }

func (g grey) row(y int) []byte { return g.pixels[y*g.width:][:g.width] }

// greyOnWhite lays a picture on white, because transparent pixels are often black underneath.
func greyOnWhite(decoded image.Image) grey {
	g := newGrey(decoded.Bounds().Dx(), decoded.Bounds().Dy())
	for y := range g.height {
		row := g.row(y)
		switch source := decoded.(type) {
		case *image.YCbCr:
			copy(row, source.Y[y*source.YStride:])
		case *image.Gray:
			copy(row, source.Pix[y*source.Stride:])
		case image.RGBA64Image: // every other picture of the standard library
			for x := range row {
				row[x] = brightnessOnWhite(source.RGBA64At(x, y))
			}
		}
	}
	return g
}

func brightnessOnWhite(c color.RGBA64) byte {
	own := (uint32(c.R) + 2*uint32(c.G) + uint32(c.B)) / 4 // already multiplied by its alpha
	showingThrough := 0xffff - uint32(c.A)
	return byte((own + showingThrough) >> 8)
}

func (g grey) invert() {
	for i := range g.pixels {
		g.pixels[i] ^= 0xff
	}
}

// scaled returns the picture at another size. It halves first, so that every pixel counts.
func (g grey) scaled(scale float64) grey {
	for ; scale <= 0.5 && min(g.width, g.height) > 1; scale *= 2 {
		g = g.resampled(0.5)
	}
	if scale == 1 {
		return g
	}
	return g.resampled(scale)
}

// resampled makes each pixel from the four that are nearest to it.
func (g grey) resampled(scale float64) grey {
	columns := samplesOf(g.width, scale)
	rows := samplesOf(g.height, scale)
	result := newGrey(len(columns), len(rows))
	for y, row := range rows {
		above, below, made := g.row(row.before), g.row(row.after), result.row(y)
		for x, column := range columns {
			upper := column.mix(above[column.before], above[column.after])
			lower := column.mix(below[column.before], below[column.after])
			made[x] = row.mix(upper, lower)
		}
	}
	return result
}

// A sample is a place between two pixels of a line.
type sample struct {
	before, after int
	weight        int // of after, out of 256
}

func (s sample) mix(before, after byte) byte {
	return byte((int(before)*(256-s.weight) + int(after)*s.weight) >> 8)
}

func samplesOf(length int, scale float64) []sample {
	samples := make([]sample, max(int(float64(length)*scale), 1))
	for i := range samples {
		place := max((float64(i)+0.5)/scale-0.5, 0)
		before := min(int(place), length-1)
		samples[i] = sample{before, min(before+1, length-1), int(256 * (place - float64(int(place))))}
	}
	return samples
}
