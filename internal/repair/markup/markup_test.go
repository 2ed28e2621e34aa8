package markup

import (
	"fmt"
	"regexp"
	"strings"
	"testing"

	"rescate/internal/repair/inflate"
)

const (
	beforeCode = "\n\t<item>\n\t\t<code>"
	beforeName = "</code>\n\t\t<key>name</key>\n\t\t<name>"
	afterName  = "</name>\n\t</item>"
)

func soundItems(name func(i int) string) string {
	text := "<list>"
	for i := range 20 {
		text += beforeCode + fmt.Sprintf("%04d", 7919*i%10_000) + beforeName + name(i) + afterName
	}
	return text
}

// afterHole makes a piece in which each text between braces is copied from lost text.
func afterHole(text string) (p inflate.Piece) {
	firstOf := map[string]inflate.Variable{}
	for i, stretch := range regexp.MustCompile("[{}]").Split(text, -1) {
		if firstOf[stretch] == 0 {
			firstOf[stretch] = inflate.Variable(1 + len(p.Bytes))
		}
		for at := range len(stretch) {
			if i%2 == 0 {
				p.Bytes, p.Variables = append(p.Bytes, stretch[at]), append(p.Variables, 0)
			} else {
				p.Bytes, p.Variables = append(p.Bytes, 0), append(p.Variables, firstOf[stretch]+inflate.Variable(at))
			}
		}
	}
	return p
}

// namesIn solves items whose markup is all unknown. Each name has the given head, and then a text of its own.
func namesIn(t *testing.T, sound, head string, own ...string) (names []string) {
	var text string
	for i, name := range own {
		text += fmt.Sprintf("%04d{%s}%s{%s}", 1111*(i+1), beforeName+head, name, afterName+beforeCode)
	}
	pieces, err := Guide{Label: "key", Records: "<list>", Sound: sound}.Solve(t.Context(), afterHole(">"+text+"9999"))
	if err != nil {
		t.Fatal(err)
	}
	var solved strings.Builder
	for _, p := range pieces {
		_ = p.WriteMarked(&solved)
	}
	for _, found := range regexp.MustCompile("<name>(.*)</name>").FindAllStringSubmatch(solved.String(), -1) {
		names = append(names, strings.ReplaceAll(found[1], inflate.Unknown, "?"))
	}
	return names
}

func TestMarkupIsFilledInAndAValueOnlyWhereAllAgree(t *testing.T) {
	word := func(i int) string { return "abcdefghijklmnopqrstuvwxyz"[i:][:2+i%5] }
	for _, each := range []struct {
		name func(i int) string // of the sound items
		head string
		want string
	}{
		{word, "", "oak elm birch yew"},
		{word, "xy", "??oak ??elm ??birch ??yew"},
		{func(i int) string { return "Site " + word(i) }, "Site ", "Site oak Site elm Site birch Site yew"},
		// Sorted names move on to the next letter, and counters to the next digit.
		{func(i int) string { return "S" + word(i) }, "T", "?oak ?elm ?birch ?yew"},
		{func(i int) string { return "No.1" + word(i) }, "No.2", "No.?oak No.?elm No.?birch No.?yew"},
	} {
		got := namesIn(t, soundItems(each.name), each.head, "oak", "elm", "birch", "yew")
		if strings.Join(got, " ") != each.want {
			t.Errorf("got %q, want %q", got, each.want)
		}
	}
}

func TestAValueAfterTheHoleCanShowThatNotAllAgree(t *testing.T) {
	sound := soundItems(func(i int) string { return "Site " + strings.Repeat("x", 1+i%5) })
	text := afterHole(strings.Repeat(">1234{"+beforeName+"Shop }oak{"+afterName+beforeCode[:len(beforeCode)-1]+"}", 4) +
		">1234" + beforeName + "Shop elm" + afterName + beforeCode + "1234" + beforeName)
	pieces, _ := Guide{Label: "key", Records: "<list>", Sound: sound}.Solve(t.Context(), text)
	if got := string(pieces[0].Bytes); strings.Contains(got, "Site") || !strings.Contains(got, "oak</name>") {
		t.Errorf("got %q", got)
	}
}

func TestTextThatWasNotCompressedStaysAsItIs(t *testing.T) {
	sound := soundItems(func(i int) string { return strings.Repeat("x", 1+i%5) })
	guide := Guide{Label: "key", Records: "<list>", Sound: sound}
	pieces, err := guide.Solve(t.Context(), inflate.Piece{Bytes: []byte(sound)})
	if err != nil || len(pieces) != 1 || string(pieces[0].Bytes) != sound || len(pieces[0].Variables) != len(sound) {
		t.Errorf("got %d pieces, %v", len(pieces), err)
	}
}
