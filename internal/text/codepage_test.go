package text

import (
	"bytes"
	"testing"

	"golang.org/x/text/encoding/charmap"
)

func TestCodePagesAgreeWithTheirReference(t *testing.T) {
	for page, reference := range map[CodePage]*charmap.Charmap{
		Latin1:      charmap.ISO8859_1,
		Windows1252: charmap.Windows1252,
		CP437:       charmap.CodePage437,
		CP850:       charmap.CodePage850,
	} {
		for value := range 256 {
			stored := []byte{byte(value)}
			got := page.Decode(stored)
			if want := reference.DecodeByte(stored[0]); got != string(want) && want != '\ufffd' {
				t.Errorf("%s, %#x: got %q, want %q", reference, value, got, want)
			}
			if back, fits := page.Encode(got); !fits || !bytes.Equal(back, stored) {
				t.Errorf("%s, %#x: encoded as %x", reference, value, back)
			}
		}
	}
	if got, fits := Windows1252.Encode("ñ鍵"); fits || string(got) != "\xf1?" {
		t.Errorf("got %q, %t", got, fits)
	}
}
