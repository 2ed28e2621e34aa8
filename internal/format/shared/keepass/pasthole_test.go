package keepass

import (
	"encoding/base64"
	"fmt"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair/inflate"
)

// pastHole reads text in which each "~" is an unknown byte.
func pastHole(t *testing.T, sound, later string) *vault.Contents {
	piece := inflate.Piece{Bytes: []byte(later), Variables: make([]inflate.Variable, len(later))}
	for i, c := range piece.Bytes {
		if c == '~' {
			piece.Bytes[i], piece.Variables[i] = 0, inflate.Variable(1+i%997)
		}
	}
	d := &Document{XML: sound, MaskID: MaskChaCha20, MaskKey: []byte("key"), Attachments: map[string][]byte{}}
	contents, err := d.ReadPastHoles(t.Context(), Remains{Pieces: []inflate.Piece{piece}, Lost: 500}, budget.Separate())
	if err != nil {
		t.Fatal(err)
	}
	return contents
}

func TestWhatLiesAfterAHoleKeepsItsPlaceAndItsState(t *testing.T) {
	mask := Mask(MaskChaCha20, []byte("key"))
	mask.XORKeyStream(make([]byte, 123), make([]byte, 123)) // the lost values took these
	entry := func(depth int, title, more string) string {
		password := []byte("the password of " + title)
		mask.XORKeyStream(password, password)
		const layout = `<Entry><String><Key>Title</Key><Value>%s</Value></String>` +
			`<String><Key>Password</Key><Value Protected="True">%s</Value></String>%s</Entry>`
		indent := "\n" + strings.Repeat("\t", 2+depth)
		return indent + fmt.Sprintf(layout, title, base64.StdEncoding.EncodeToString(password), more)
	}
	const history = "<History/>"
	const code = `<String><Key>otp</Key><Value>otpauth://totp/a?secret=JBSWY3DP&amp;digits=~</Value></String>`
	later := "ring></Entry>" + entry(4, "old", "") + "</History></Entry>" + entry(2, "stray", history) +
		"\n\t\t\t</Group>\n\t\t\t<Group><UUID>~heRecycleBinOfOursIsA~~</UUID><Name>Bin</Name>" +
		entry(2, "gone", history) +
		"\n\t\t\t</Group>" + entry(1, "top", history+code) +
		strings.Replace(entry(1, "one", "")+entry(1, "two", history), "</Entry>\n\t\t\t<Entry>", "", 1)

	const sound = "<KeePassFile><Meta><RecycleBinUUID>TheRecycleBinOfOursIsA==</RecycleBinUUID></Meta><Root>"
	contents := pastHole(t, sound, later)
	if last := contents.Damage[len(contents.Damage)-1]; last.Code != "keepass-codes-unknown" {
		t.Errorf("the lost code is not reported: %v", last)
	}
	var got []string
	for _, e := range contents.Entries {
		got = append(got, fmt.Sprint(e.Folder, e.State, " ", e.Fields[0].Value, " ", len(e.Fields), e.OTP))
	}
	want := []string{
		"[�]history the password of old 1", "[�] the password of stray 1", "[Bin]deleted the password of gone 1",
		"[] the password of top 3",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func FuzzReadPastHoles(f *testing.F) {
	example := examplesLike("", true)[0]
	spoil := strings.NewReplacer("Key", "~~~", "AA=", "~~~")
	f.Add("<KeePassFile><Root>"+example[:3000], spoil.Replace(example[3500:7000]))
	f.Fuzz(func(t *testing.T, sound, later string) {
		for _, e := range pastHole(t, sound, later).Entries {
			if strings.Contains(e.Title, "\x00") && !strings.ContainsAny(sound+later, "\x00&") {
				t.Error("an unknown byte has no mark")
			}
		}
	})
}
