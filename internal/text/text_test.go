package text

import (
	"encoding/json"
	"math/rand/v2"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestDecodeUndoesWhatWindowsEditorsDo(t *testing.T) {
	for _, saved := range []string{
		"añb", "\ufeffañb", "\xff\xfea\x00\xf1\x00b\x00", "\xfe\xff\x00a\x00\xf1\x00b",
		"a\x00\xf1\x00b\x00", "\x00a\x00\xf1\x00b",
	} {
		if got := string(Decode([]byte(saved))); got != "añb" || NeedsDecoding([]byte(saved)) != (saved != got) {
			t.Errorf("%q gives %q", saved, got)
		}
	}
	for _, other := range []string{"", "\x00", "\xff\x01\x02", "\x00\x00\x00\x00"} {
		if got := string(Decode([]byte(other))); got != other {
			t.Errorf("%q gives %q", other, got)
		}
	}
}

func TestBase64TakesEveryUsualForm(t *testing.T) {
	for _, letters := range []string{"+/8=", "+/8", "-_8=", "-_8", " +/\t8=\r\n", "+/\n8="} {
		if got := Base64(letters); string(got) != "\xfb\xff" {
			t.Errorf("%q gives %q", letters, got)
		}
	}
	if got := Base64("+/8*"); got != nil {
		t.Errorf("got %q", got)
	}
}

func TestLongestRunEndsAtControlsAndInvalidBytes(t *testing.T) {
	for data, want := range map[string]int{"": 0, "ab\x00a\r\n\tñ\x7fa": 6, "abc\xffab": 3} {
		if got := LongestRun([]byte(data), 100); got != want {
			t.Errorf("%q: %d", data, got)
		}
	}
}

func TestNoTextCanSteerATerminalAndJSONKeepsIt(t *testing.T) {
	pieces := []string{"a", "ñ", "🔑", `"`, `\`, "\n", "\x00", "\x1b", "\x7f", "\u009b", "\u202e", "\u2028", "\xff"}
	random := rand.New(rand.NewPCG(1, 1))
	for range 2000 {
		s := ""
		for range random.IntN(8) {
			s += pieces[random.IntN(len(pieces))]
		}
		encoded, _ := Exact(s).MarshalJSON()
		for _, shown := range []string{Escape(s), string(encoded)} {
			if !utf8.ValidString(shown) || strings.ContainsFunc(shown, SteersDisplay) {
				t.Fatalf("%q is shown as %q", s, shown)
			}
		}
		var decoded string
		if err := json.Unmarshal(encoded, &decoded); err != nil || FitsJSON(s) != (decoded == s) {
			t.Fatalf("%q comes back as %q, %v", s, decoded, err)
		}
	}
}

func TestFoldIgnoresCaseAccentsAndWidth(t *testing.T) {
	for _, spelling := range []string{"CAFÉ", "cafe\u0301", "ｃａｆｅ"} {
		if got := Fold(spelling); got != "cafe" {
			t.Errorf("%q gives %q", spelling, got)
		}
	}
}

func TestLabel(t *testing.T) {
	for name, want := range map[string]string{
		"bankEntity": "Bank entity", "api_key": "API key", "seat.row": "Seat row", "PIN": "PIN", "": "",
	} {
		if got := Label(name); got != want {
			t.Errorf("%q gives %q", name, got)
		}
	}
}
