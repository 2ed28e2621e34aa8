package pgp

import (
	"bytes"
	"strings"
	"testing"

	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
	"rescate/internal/repair/inflate"
)

func TestALengthWithinATextNeverPassesForACharacter(t *testing.T) {
	part := strings.Repeat("a", shortestPart)
	last := strings.Repeat("b", 'A')
	for stored, want := range map[string]string{
		"ñ銀\xe9" + part + "A" + last:   "ñ銀" + part + last,
		"ñ\xff\x00\x00\x00\x41" + last: "ñ" + last,
		"ñA" + last:                    "ñ" + inflate.Unknown + last,      // it may be a letter
		"ñ\xe9" + part[:20]:            "ñ" + inflate.Unknown + part[:20], // the end is lost
	} {
		piece := inflate.Piece{Bytes: []byte(stored), Variables: make([]inflate.Variable, len(stored))}
		var got strings.Builder
		_ = withoutLengths(piece, shortestPart).WriteMarked(&got)
		if got.String() != want {
			t.Errorf("%q gave %q", stored, got.String())
		}
	}
}

func FuzzTextWithAHole(f *testing.F) {
	f.Add(compressed(f, []byte(literal+strings.Repeat("some text, and more of it\n", 40))), uint16(30), uint8(4))
	f.Add([]byte("\xcb\xe3b\x00\x00\x00\x00\x00ab\xe1cd\x02ef"), uint16(10), uint8(2))
	f.Fuzz(func(t *testing.T, packets []byte, at uint16, size uint8) {
		hole := []repair.Span{{Start: int64(at), End: int64(at) + int64(size)}}
		plain := damaged{data: packets, holes: hole}.from(0)
		if marked := textIn(t.Context(), plain, budget.Separate()).Marked(); bytes.IndexByte(marked, 0) >= 0 {
			t.Fatalf("an unknown byte has no mark in %q", marked)
		}
	})
}
