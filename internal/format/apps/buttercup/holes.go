package buttercup

import (
	"bytes"
	"context"
	"crypto/aes"
	"encoding/binary"
	"slices"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/holed"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
	"rescate/internal/repair/inflate"
	"rescate/internal/text"
)

// markedName is the file that has the text itself. After a hole most names of members and commands are unknown,
// because they are copies of lost ones. The values are often there, and a person can still tell what they are.
const markedName = "salvaged-text.txt"

// salvagePastHoles returns nil unless holes of zeros are all the damage that shows.
func (l *locked) salvagePastHoles(ctx context.Context, plain []byte, b *budget.Budget) *vault.Contents {
	holes := l.holesIn(plain)
	if holes == nil || len(plain) > holed.Largest {
		return nil
	}
	stream, isFound := deflateIn(packedAround(plain, holes))
	if !isFound {
		return nil
	}
	marked := holed.Inflate(ctx, stream, b).Marked()
	if marked == nil {
		return nil
	}
	contents := salvageMarked(marked, b)
	contents.Files = []vault.File{{Path: markedName, Size: int64(len(marked)), Data: format.Held(marked)}}
	contents.Warnings = append(contents.Warnings, holed.Note(markedName))
	return contents
}

// salvageMarked reads only the lines, or the objects, in which every byte is known.
func salvageMarked(marked []byte, b *budget.Budget) *vault.Contents {
	if isJSON(marked) {
		return salvageObjects(holed.Known(marked), b)
	}
	var log []byte
	for stretch := range holed.Known(slices.Concat([]byte("\n"), marked)) {
		_, lines, _ := bytes.Cut(stretch, []byte("\n"))
		log = append(log, wholeLines(lines)...)
	}
	return replay(log, b).contents(b)
}

// decoded returns the bytes that some letters of base64 have a part in.
func decoded(letters repair.Span) repair.Span {
	return repair.Span{Start: letters.Start * 3 / 4, End: (letters.End*3 + 3) / 4}
}

func (l *locked) holesIn(plain []byte) []repair.Span {
	return holed.Moved(holed.In(l.content), len(plain), func(letters repair.Span) repair.Span {
		hole := decoded(letters)
		if !l.isGCM { // CBC spoils each block that the hole touches, and the next
			hole.Start -= hole.Start % aes.BlockSize
			hole.End += -hole.End&(aes.BlockSize-1) + aes.BlockSize
		}
		return hole
	})
}

// packedAround returns the gzip stream and its holes, or nothing if there is noise between them.
func packedAround(plain []byte, holes []repair.Span) (packed []byte, inPacked []repair.Span) {
	for i, piece := range holed.Around(plain, holes, false).Pieces {
		if i > 0 {
			lost := (holes[i-1].End - holes[i-1].Start) * 2 / 3 // in format A, half of the characters take two bytes
			inPacked = append(inPacked, repair.Span{Start: int64(len(packed)), End: int64(len(packed)) + lost})
			packed = append(packed, make([]byte, lost)...)
		}
		characters := piece.Bytes
		if len(characters) > 0 && !utf8.RuneStart(characters[0]) {
			characters = characters[1:]
		}
		sound := soundLength(characters)
		if sound < len(characters)-1 {
			return nil, nil
		}
		stretch, _ := text.Latin1.Encode(string(characters[:sound])) // every character has a byte
		packed = append(packed, stretch...)
	}
	if bytes.HasPrefix(plain, []byte(startOfB)) {
		packed = packedIn(plain)
		inPacked = holed.Moved(holes, len(packed), decoded)
	}
	return packed, inPacked
}

// deflateIn takes a gzip stream whose header is whole, and has no name or other field.
func deflateIn(packed []byte, holes []repair.Span) (_ inflate.Stream, isFound bool) {
	const header, trailer = 10, 8
	end := len(packed) - trailer
	isPlainGzip := end > header && bytes.HasPrefix(packed, []byte("\x1f\x8b\x08\x00"))
	if !isPlainGzip || holes == nil || holes[0].Start < header {
		return inflate.Stream{}, false
	}
	stream := inflate.Stream{Data: packed[header:end]}
	stream.Holes = holed.Moved(holes, len(stream.Data), func(hole repair.Span) repair.Span {
		return repair.Span{Start: hole.Start - header, End: hole.End - header}
	})
	if holes[len(holes)-1].End <= int64(end) {
		stream.Size = int64(binary.LittleEndian.Uint32(packed[len(packed)-4:]))
	}
	return stream, stream.Holes != nil
}
