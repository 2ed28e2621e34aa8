package credential

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

const olive = "olive-tiger-lamp-1987"

func searchFor(t *testing.T, text string) Search {
	t.Helper()
	search, err := Remembered(text, vault.Passphrase)
	if err != nil {
		t.Fatal(err)
	}
	return search
}

func (s Search) placeOf(text string) int {
	return slices.IndexFunc(s.Candidates, func(c Candidate) bool { return c.Text == text })
}

func spelt(notes []vault.Note) string {
	var words []string
	for _, note := range notes {
		words = append(words, strings.TrimPrefix(note.Code, "varied-")+strings.Join(note.Args, ","))
	}
	return strings.Join(words, " ")
}

func TestWhatIsHalfRememberedIsFoundSoonAndExplained(t *testing.T) {
	for _, each := range []struct {
		remembered, right, changes string
		within                     int
	}{
		{"tiger-olive-lamp-1987", olive, "order", 20},
		{"1987-lamp-tiger-olive", olive, "order", 150},
		{"olive tiger lamp 1987", olive, "separators", 20},
		{"Olive-Tiger-Lamp-1987", olive, "capitals", 20},
		{"olive-tiger-lamp-1991", olive, "number", 100},
		{"olive-tiger-lamp-87", olive, "number", 20},
		{"olive-tiger-lamp-198?", olive, "unknown", 30},
		{"olive-tiger-lamp", olive, "number-added", 500},
		{"olive-tiger-lamp-1987!", olive, "mark-dropped", 20},
		{"OliveTigerLamp1987", olive, "capitals separators", 500},
		{"olivetigerlamp1987", "olivetigerlamp-87", "number-shortened separators", 500},
		{"olive tiger lamp", olive, "number-added separators", 5000},
		{"lamp-tiger-olive-19??", olive, "unknown order", 20_000},
		{"ol?ve-tiger?lamp-1987", olive, "unknown", 15_000},
		{"tiger olive lamp 1987", olive, "order separators", 500},
		{"olive-tiger-lmap-1987", olive, "slip-swapped14,15", 20_000},
		{"olive tiger lmap 1987", olive, "separators slip-swapped14,15", 25_000},
		{olive, "olivetigerlamp1987", "separators", 5},
		{olive, "olive tiger lamp1987", "separators", 50},
		{olive, "Olive-Tiger-Lamp-1987", "capitals", 5},
		{olive, "olive-tiger-lamp-87", "number-shortened", 20},
		{olive, "olive-tiger-lamp-03", "number", 400},
		{olive, "olive-tiger-lamp", "number-dropped", 20},
		{olive, "Olive-tiger-lamp-1987!", "capitals mark-added", 500},
		{"1987 olive", "olive", "number-dropped", 20},
		{"olive", "7olive", "number-added", 1000},
		{"????", "4417", "unknown", 11_000},
		{"olive-tiger-????", "Olive-tiger-1987", "unknown capitals", 25_000},
		{"пар?ль-кот", "пароль-кот", "unknown", 5},
		{"p4ssw0rd don't", "don't p4ssw0rd", "order", 20},
		{"ñandú álamo", "N\u0303andu\u0301 A\u0301lamo", "capitals spelling-decomposed", 10},
	} {
		search := searchFor(t, each.remembered)
		at := search.placeOf(each.right)
		if at < 0 || at >= each.within {
			t.Errorf("%q from %q is at %d of %d", each.right, each.remembered, at, len(search.Candidates))
		} else if got := spelt(search.Candidates[at].Changes); got != "remembered-line1 "+each.changes {
			t.Errorf("%q from %q: %s", each.right, each.remembered, got)
		}
	}
}

func TestAllLinesComeBeforeAnyVariationAndTakeTurns(t *testing.T) {
	search := searchFor(t, "one two\r\n\r\n who? \rred fox 3\n")
	var first []string
	for _, candidate := range search.Candidates[:4] {
		first = append(first, candidate.Text+"|"+spelt(candidate.Changes))
	}
	want := []string{
		"one two|remembered-line1", " who? |remembered-line3", "who?|remembered-line3 spelling-trimmed",
		"red fox 3|remembered-line4",
	}
	if !slices.Equal(first, want) {
		t.Errorf("got %q", first)
	}
	inOrder := []string{"redfox3", "one two1950", "Two One", "noe two", "one twxo", "noetwo"}
	if !slices.IsSortedFunc(inOrder, func(a, b string) int { return search.placeOf(a) - search.placeOf(b) }) {
		t.Errorf("not in the order %q", inOrder)
	}
}

func TestAnyLinesGiveEachTextOnceAndAlwaysInTheSameOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(30, 30))
	pieces := append(strings.Fields("ab Cd 1987 7 07 ? - ! ñ 鍵 \xff"), " ", "\n", strings.Repeat("9", 20))
	for range 12 {
		text := "x"
		for range random.IntN(6) {
			text = pieces[random.IntN(len(pieces))] + text
		}
		if got := parsePhrase(text).String(); got != text {
			t.Fatalf("%q was put together as %q", text, got)
		}
		search := searchFor(t, text)
		seen := map[string]bool{}
		for _, candidate := range search.Candidates {
			seen[candidate.Text] = true
		}
		if len(seen) != len(search.Candidates) || !reflect.DeepEqual(search, searchFor(t, text)) {
			t.Errorf("%q", text)
		}
	}
}

func TestEveryOrderOfSixWordsIsTried(t *testing.T) {
	for count, want := range map[int]int{1: 0, 2: 1, 4: 23, 6: 719, 30: 719} {
		if got := len(otherOrders(count)); got != want {
			t.Errorf("%d words have %d other orders", count, got)
		}
	}
}

func TestWhatIsLeftOutIsSaid(t *testing.T) {
	var many strings.Builder
	for i := range limit.RememberedLines {
		fmt.Fprintf(&many, "olive tiger %s 1987\n", string([]byte{'a' + byte(i/10), 'a' + byte(i%10)}))
	}
	for text, want := range map[string]string{
		olive:                    "",
		"鍵?":                     "remembered-other-script1",
		"\na?b?c?":               "remembered-many-unknown2",
		strings.Repeat("a", 257): "remembered-long-line1,256",
		many.String():            "remembered-cut250000",
	} {
		if search := searchFor(t, text); spelt(search.Notes) != want || len(search.Candidates) > limit.RememberedTries {
			t.Errorf("%.30q: %v, %d tries", text, search.Notes, len(search.Candidates))
		}
	}
	if searchFor(t, many.String()).placeOf("olive tigre jj 1987") < 0 {
		t.Error("the pairs left no room for a near miss of the last line")
	}
	for text, want := range map[string]string{
		" \n\n":                                 "remembered-nothing",
		many.String() + "more":                  "remembered-too-much",
		strings.Repeat("a", limit.Passphrase+1): "remembered-too-much",
	} {
		if _, err := Remembered(text, vault.Passphrase); fault.NoteOf(err).Code != want {
			t.Errorf("%.30q: %v", text, err)
		}
	}
}

func TestTwelveWordsGetOnlyTheirOwnNearMisses(t *testing.T) {
	const words = "worth urban wine grow cloud essay drift bean swear mix earn ?"
	search, err := Remembered(words, vault.Words)
	want := len(Spellings(words, vault.Words)) + len(NearMisses(words, vault.Words))
	if len(search.Candidates) != want {
		t.Errorf("%d tries and not %d: %v", len(search.Candidates), want, err)
	}
}
