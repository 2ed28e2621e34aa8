package picture

import (
	"bytes"
	"encoding/binary"
	"image/color"
	"image/jpeg"
	"image/png"

	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// greyCopies is the bytes for each pixel that the grey picture and its other sizes take.
const greyCopies = 3

// costOf returns the memory that it takes to read a picture. It goes by the size that the header states.
func costOf(file *input.File, data []byte) (int64, error) {
	readHeader, bytesPerPixel := jpeg.DecodeConfig, jpegBytesPerPixel
	if file.StartsWith(pngStart) {
		readHeader, bytesPerPixel = png.DecodeConfig, pngBytesPerPixel
	}
	header, err := readHeader(bytes.NewReader(data))
	if err != nil || header.Width == 0 || header.Height == 0 {
		return 0, fault.Damaged("picture-damaged", file.Name)
	}
	pixels := int64(header.Width) * int64(header.Height)
	if pixels > limit.PicturePixels || max(header.Width, header.Height) > limit.PictureSide {
		return 0, fault.TooLarge("picture-too-large", file.Name, header.Width, header.Height,
			limit.PicturePixels/1_000_000, limit.PictureSide)
	}
	perPixel, isBounded := bytesPerPixel(data, header.ColorModel)
	if !isBounded {
		return 0, fault.TooLarge("picture-too-costly", file.Name)
	}
	return pixels * (perPixel + greyCopies), nil
}

func pngBytesPerPixel(data []byte, _ color.Model) (size int64, isBounded bool) {
	const depthAt, interlaceAt = 24, 28
	size = 4
	if data[depthAt] == 16 {
		size *= 2
	}
	if data[interlaceAt] != 0 { // its passes are decoded apart, and then joined
		size *= 2
	}
	return size, true
}

func jpegBytesPerPixel(data []byte, model color.Model) (size int64, isBounded bool) {
	const coefficient = 4 // a progressive picture keeps one for each sample until its last scan
	size = 3
	if model != color.YCbCrModel && model != color.GrayModel { // it is converted in a copy
		size = 8
	}
	isProgressive, scans := jpegScans(data)
	if isProgressive {
		size += coefficient * min(size, 4)
	}
	return size, scans <= limit.PictureScans
}

// jpegScans walks a JPEG's markers. Each scan is a pass over all the pixels, however few bytes it has.
func jpegScans(data []byte) (isProgressive bool, scans int) {
	const progressiveFrame, firstRestart, lastRestart, endOfImage, startOfScan = 0xc2, 0xd0, 0xd7, 0xd9, 0xda
	for at := 2; at+4 <= len(data); {
		marker := data[at+1]
		isRestart := marker >= firstRestart && marker <= lastRestart
		if data[at] != 0xff || marker == 0 || marker == 0xff || isRestart {
			at++
			continue
		}
		switch marker {
		case endOfImage: // a phone may put a video after it
			return isProgressive, scans
		case progressiveFrame:
			isProgressive = true
		case startOfScan:
			scans++
		}
		at += 2 + int(binary.BigEndian.Uint16(data[at+2:]))
	}
	return isProgressive, scans
}
