package bip39

import (
	"slices"
	"strings"
	"testing"
)

func TestTheChecksumHoldsForBIP39sVectorsAndOneLastWordInSixteen(t *testing.T) {
	for _, phrase := range []string{
		strings.Repeat("abandon ", 11) + "about",
		"legal winner thank year wave sausage worth useful legal winner thank yellow",
		strings.Repeat("zoo ", 11) + "wrong",
	} {
		words := Split(phrase)
		indexes := ListFor(words).Indexes(words)
		if !ChecksumHolds(indexes) || ChecksumHolds(indexes[1:]) {
			t.Errorf("%s: %v", phrase, indexes)
		}
		valid := 0
		for indexes[Length-1] = range 2048 {
			if ChecksumHolds(indexes) {
				valid++
			}
		}
		if valid != 2048/16 {
			t.Errorf("%s: %d last words fit", phrase, valid)
		}
	}
}

func TestEveryWordIsFoundByItsFirstFourLetters(t *testing.T) {
	for _, list := range lists() {
		if len(list.Words) != 2048 {
			t.Fatalf("%d words", len(list.Words))
		}
		for i, word := range list.Words {
			letters := []rune(strings.ToUpper(word))
			prefix := string(letters[:min(len(letters), prefixLength)])
			if got := list.Indexes([]string{word, prefix}); got[0] != i || got[1] != i {
				t.Errorf("%s is word %d, and not %v", word, i, got)
			}
		}
	}
}

func TestSplitReadsAPhraseAsPeopleWriteIt(t *testing.T) {
	for written, want := range map[string]string{
		" Clip,legend;\tPUMPKIN\n":    "clip legend pumpkin",
		"1.clip 3) entry\n2legend":    "clip legend entry",
		"2 legend 2 clip":             "legend clip", // a number twice is no order
		"2 legend clip":               "legend clip",
		"cl\u200bip ? le?end á\u0301": "clip ? le?end á\u0301",
	} {
		if got := strings.Join(Split(written), " "); got != want {
			t.Errorf("%q gives %q", written, got)
		}
	}
}

func TestCompletionsPreferTheLanguageSoFar(t *testing.T) {
	spanish := ListFor([]string{"ábaco", "abeja"})
	if got := Complete("aba", spanish, 2); !slices.Equal(got, []string{"ábaco", "abandon"}) {
		t.Errorf("got %q", got)
	}
}
