package vaulttest

import (
	"bytes"
	"image"
	"image/draw"
	"image/png"
	"testing"

	"rsc.io/qr"
)

// Sheet draws a QR code for each text, in rows of five.
func Sheet(tb testing.TB, texts ...string) *image.Gray {
	const columns, module, margin = 5, 3, 12
	var drawn []*qr.Code
	cell := 64
	for _, text := range texts {
		code, err := qr.Encode(text, qr.M)
		Must(tb, err)
		drawn = append(drawn, code)
		cell = max(cell, module*code.Size+2*margin)
	}
	rows := max(len(texts)+columns-1, columns) / columns
	sheet := image.NewGray(image.Rect(0, 0, cell*max(min(len(texts), columns), 1), cell*rows))
	draw.Draw(sheet, sheet.Rect, image.White, image.Point{}, draw.Src)
	for i, code := range drawn {
		corner := image.Pt(i%columns*cell+margin, i/columns*cell+margin)
		for y := range code.Size * module {
			for x := range code.Size * module {
				if code.Black(x/module, y/module) {
					sheet.Set(corner.X+x, corner.Y+y, image.Black)
				}
			}
		}
	}
	return sheet
}

// PNG returns a picture as a file.
func PNG(tb testing.TB, picture image.Image) []byte {
	var file bytes.Buffer
	Must(tb, png.Encode(&file, picture))
	return file.Bytes()
}
