// Package picture reads the QR codes in a PNG or a JPEG.
package picture

import (
	"bytes"
	"cmp"
	"context"
	"image"
	"image/jpeg"
	"image/png"
	"slices"

	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/memory"
	"rescate/internal/work/progress"
)

const (
	pngStart  = "\x89PNG\r\n\x1a\n\x00\x00\x00\x0dIHDR"
	jpegStart = "\xff\xd8\xff"
)

// Steps is the total of the progress that [Codes] reports.
const Steps = 1000

// decodingSteps is the part of them that it takes to get the pixels.
const decodingSteps = 200

// IsKnown reports whether a file starts as a picture that [Codes] reads, or has its own advice for.
func IsKnown(file *input.File) bool {
	return file.StartsWith(pngStart) || file.StartsWith(jpegStart) || isHEIC(file)
}

// IsAny reports whether a file starts as a picture of any kind.
func IsAny(file *input.File) bool {
	return IsKnown(file) || fault.NoteOf(input.Explain(file)).Code == "is-picture"
}

func isHEIC(file *input.File) bool {
	const brandAt, brandEnd = 4, 12
	head := file.Head()
	brands := []string{"ftypheic", "ftypheix", "ftypmif1"}
	return len(head) >= brandEnd && slices.Contains(brands, string(head[brandAt:brandEnd]))
}

// Codes returns the text of each QR code that it can read in a picture, without repeats.
func Codes(ctx context.Context, file *input.File) ([]string, error) {
	switch {
	case isHEIC(file):
		return nil, fault.Unsupported("picture-heic", file.Name)
	case !IsKnown(file):
		return nil, input.Explain(file)
	case file.Size > limit.PictureFile:
		return nil, fault.TooLarge("picture-file-too-large", file.Name, limit.PictureFile>>20)
	}
	data, err := file.ReadAll()
	if err != nil {
		return nil, err
	}
	cost, err := costOf(file, data)
	if err != nil {
		return nil, err
	}
	if file.Budget().Take(cost) != nil {
		return nil, fault.TooLarge("picture-too-costly", file.Name)
	}
	defer file.Budget().Release(cost)
	if err := memory.Check(cost); err != nil {
		return nil, err
	}
	decoded, err := decode(ctx, file, data)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fault.Damaged("picture-damaged", file.Name))
	}
	return scan(ctx, greyOnWhite(decoded))
}

func decode(ctx context.Context, file *input.File, data []byte) (image.Image, error) {
	reader := watchedReader{bytes.NewReader(data), func(done, total int64) error {
		return report(ctx, decodingSteps*done/total)
	}}
	if file.StartsWith(pngStart) {
		return png.Decode(reader)
	}
	return jpeg.Decode(reader)
}

// report tells of progress, and fails if the user has cancelled.
func report(ctx context.Context, steps int64) error {
	progress.Report(ctx, progress.Pictures, steps, Steps)
	return ctx.Err()
}

// A watchedReader lets a decoder, which takes no context, be followed and stopped.
type watchedReader struct {
	data  *bytes.Reader
	watch func(done, total int64) error
}

func (w watchedReader) Read(p []byte) (int, error) {
	if err := w.watch(w.data.Size()-int64(w.data.Len()), w.data.Size()); err != nil {
		return 0, err
	}
	return w.data.Read(p)
}
