package picture_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"hash/crc32"
	"image"
	"image/color"
	"image/color/palette"
	"image/draw"
	"image/jpeg"
	"math"
	"slices"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/input/picture"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/progress"
)

const link = "otpauth://totp/Ñandú 銀行?secret=JBSWY3DPEHPK3PXP"

func codesIn(ctx context.Context, data []byte) ([]string, error) {
	return picture.Codes(ctx, input.FromBytes("picture", data))
}

func asJPEG(tb testing.TB, drawn image.Image) []byte {
	var file bytes.Buffer
	vaulttest.Must(tb, jpeg.Encode(&file, drawn, nil))
	return file.Bytes()
}

func recoloured(to draw.Image, from *image.Gray, dark, light color.Color) image.Image {
	for i, grey := range from.Pix {
		to.Set(i%from.Stride, i/from.Stride, map[byte]color.Color{0: dark, 255: light}[grey])
	}
	return to
}

func TestEveryKindOfPixelReads(t *testing.T) {
	code := vaulttest.Sheet(t, link)
	navy, cream := color.RGBA{0, 0, 90, 255}, color.RGBA{255, 250, 220, 255}
	for name, data := range map[string][]byte{
		"grey":        vaulttest.PNG(t, code),
		"dark mode":   vaulttest.PNG(t, recoloured(image.NewRGBA(code.Rect), code, cream, navy)),
		"transparent": vaulttest.PNG(t, recoloured(image.NewNRGBA(code.Rect), code, color.Black, color.Transparent)),
		"16 bits":     vaulttest.PNG(t, recoloured(image.NewRGBA64(code.Rect), code, navy, cream)),
		"palette":     vaulttest.PNG(t, recoloured(image.NewPaletted(code.Rect, palette.WebSafe), code, navy, cream)),
		"grey JPEG":   asJPEG(t, code),
		"colour JPEG": asJPEG(t, recoloured(image.NewRGBA(code.Rect), code, navy, cream)),
	} {
		if texts, err := codesIn(t.Context(), data); err != nil || !slices.Equal(texts, []string{link}) {
			t.Errorf("%s gives %q, %v", name, texts, err)
		}
	}
}

// photographed turns a code, and makes its far edge shorter.
func photographed(code *image.Gray, degrees, slant float64) image.Image {
	const side, zoom = 1000, 1.9
	photo := image.NewGray(image.Rect(0, 0, side, side))
	sin, cos := math.Sincos(degrees * math.Pi / 180)
	size := float64(code.Stride)
	for i := range photo.Pix {
		x, y := float64(i%side-side/2)/zoom, float64(i/side-side/2)/zoom
		x, y = x*cos+y*sin, y*cos-x*sin
		depth := 1 + slant*y/size
		photo.Pix[i] = 255
		if at := image.Pt(int(x/depth+size/2), int(y/depth+size/2)); at.In(code.Rect) {
			photo.Pix[i] = code.GrayAt(at.X, at.Y).Y
		}
	}
	return photo
}

func TestADenseCodeReadsFromTheSide(t *testing.T) {
	long := "otpauth-migration://offline?data=" + hex.EncodeToString(vaulttest.Noise(vaulttest.Random(1), 350))
	code := vaulttest.Sheet(t, long)
	for degrees, slant := range map[float64]float64{0: 0.2, 20: 0.17, 100: -0.17, 195: 0.15} {
		texts, err := codesIn(t.Context(), asJPEG(t, photographed(code, degrees, slant)))
		if err != nil || !slices.Equal(texts, []string{long}) {
			t.Errorf("at %v degrees: got %d codes, %v", degrees, len(texts), err)
		}
	}
}

func numberedLinks(count int) (links []string) {
	for i := range count {
		links = append(links, fmt.Sprintf("otpauth://totp/%03d?secret=JBSWY3DPEHPK3PXP", i))
	}
	return links
}

func TestEveryCodeOfAFullSheetReads(t *testing.T) {
	want := numberedLinks(40)
	texts, err := codesIn(t.Context(), vaulttest.PNG(t, vaulttest.Sheet(t, want...)))
	slices.Sort(texts)
	if err != nil || !slices.Equal(texts, want) {
		t.Errorf("got %d codes, %v", len(texts), err)
	}
}

// Without a bound, the library would compare every three of its 2,500 marks.
func TestAPictureOfNothingButCornerMarksEnds(t *testing.T) {
	tiles := image.NewGray(image.Rect(0, 0, 800, 800))
	for i := range tiles.Pix {
		x, y := i%tiles.Stride/2%8-3, i/tiles.Stride/2%8-3
		if ring := max(x, -x, y, -y); ring == 2 || ring == 4 {
			tiles.Pix[i] = 255
		}
	}
	if texts, err := codesIn(t.Context(), vaulttest.PNG(t, tiles)); texts != nil || err != nil {
		t.Errorf("got %q, %v", texts, err)
	}
}

// stating returns a PNG that has a header and no pixels, so that decoding it would fail as damage.
func stating(width, height uint32, depth byte) []byte {
	header := binary.BigEndian.AppendUint32([]byte("IHDR"), width)
	header = append(binary.BigEndian.AppendUint32(header, height), depth, 6, 0, 0, 0)
	file := append([]byte("\x89PNG\r\n\x1a\n\x00\x00\x00\x0d"), header...)
	return binary.BigEndian.AppendUint32(file, crc32.ChecksumIEEE(header))
}

func jpegStating(t *testing.T, frame byte, side uint16) []byte {
	data := asJPEG(t, image.NewRGBA(image.Rect(0, 0, 8, 8)))
	at := bytes.Index(data, []byte("\xff\xc0"))
	data[at+1] = frame
	binary.BigEndian.PutUint16(data[at+5:], side)
	binary.BigEndian.PutUint16(data[at+7:], side)
	return data
}

func TestWhatCannotBeReadIsNamed(t *testing.T) {
	whole := vaulttest.PNG(t, vaulttest.Sheet(t, link))
	small := jpegStating(t, 0xc2, 8)
	scan := small[bytes.Index(small, []byte("\xff\xda")) : len(small)-2]
	for i, test := range []struct {
		code string
		data []byte
	}{
		{"picture-too-large", stating(9000, 9000, 8)},
		{"picture-too-large", stating(40_000, 10, 8)},
		{"picture-too-large", jpegStating(t, 0xc0, 65_535)},
		{"picture-too-costly", stating(8000, 8000, 16)},
		{"picture-too-costly", jpegStating(t, 0xc2, 8000)},
		{"picture-too-costly", slices.Concat(small[:len(small)-2], bytes.Repeat(scan, 100))},
		{"picture-file-too-large", append(slices.Clone(whole), make([]byte, 64<<20)...)},
		{"picture-damaged", stating(100, 100, 8)},
		{"picture-damaged", whole[:len(whole)/2]},
		{"picture-damaged", []byte("\xff\xd8\xff")},
		{"picture-heic", []byte("\x00\x00\x00\x18ftypheic\x00\x00\x00\x00mif1heic")},
		{"is-picture", []byte("GIF89a")},
	} {
		if _, err := codesIn(t.Context(), test.data); err == nil || fault.NoteOf(err).Code != test.code {
			t.Errorf("%d: got %v, want %s", i, err, test.code)
		}
	}
}

func TestProgressOnlyRisesAndACancelStopsItAtAnyPoint(t *testing.T) {
	data := vaulttest.PNG(t, vaulttest.Sheet(t, link))
	var steps []int64
	_, err := codesIn(progress.With(t.Context(), func(_ string, done, _ int64) { steps = append(steps, done) }), data)
	if err != nil || !slices.IsSorted(steps) || steps[len(steps)-1] != picture.Steps {
		t.Fatalf("got %v, %v", steps, err)
	}
	for stopAt := range len(steps) {
		ctx, cancel := context.WithCancel(t.Context())
		reports := 0
		_, err := codesIn(progress.With(ctx, func(string, int64, int64) {
			if reports == stopAt {
				cancel()
			}
			reports++
		}), data)
		cancel()
		if !errors.Is(err, context.Canceled) || reports > stopAt+2 {
			t.Fatalf("a cancel at report %d gives %v after %d", stopAt, err, reports)
		}
	}
}

// FuzzCodes also takes its input as pixels, because few changes get past a PNG's checksums.
func FuzzCodes(f *testing.F) {
	code := vaulttest.Sheet(f, link)
	f.Add(vaulttest.PNG(f, code), uint8(0))
	f.Add(asJPEG(f, code), uint8(1))
	f.Add(code.Pix, uint8(code.Stride-1))
	f.Fuzz(func(t *testing.T, data []byte, lastColumn uint8) {
		_, err := codesIn(t.Context(), data)
		vaulttest.Explained(t, err)
		width := int(lastColumn) + 1
		if height := len(data) / width; height > 0 {
			pixels := &image.Gray{Pix: data, Stride: width, Rect: image.Rect(0, 0, width, height)}
			_, err = codesIn(t.Context(), vaulttest.PNG(t, pixels))
			vaulttest.Explained(t, err)
		}
	})
}
