package credential

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/outcome/limit"
)

const words = "clip legend pumpkin entry attend novel dumb duck able differ drastic guilt"

func find(list []Candidate, meant string) (Candidate, int) {
	if at := slices.IndexFunc(list, func(c Candidate) bool { return c.Text == meant }); at >= 0 {
		return list[at], at
	}
	return Candidate{Changes: []vault.Note{{Code: "not found"}}}, -1
}

func TestSpellingsStartAsTypedAndAllLookTheSame(t *testing.T) {
	for typed, want := range map[string][]string{
		"Plain": {"Plain"},
		"\ufeff caf\u00e9": {
			"\ufeff caf\u00e9", "\ufeff cafe\u0301", "caf\u00e9", "cafe\u0301", " caf\u00e9", " cafe\u0301",
		},
	} {
		var got []string
		for _, c := range Spellings(typed, vault.Passphrase) {
			got = append(got, c.Text)
		}
		if !slices.Equal(got, want) {
			t.Errorf("got %+q", got)
		}
	}
}

func TestWordsAsPeopleWriteThem(t *testing.T) {
	for _, typed := range []string{
		strings.ToUpper(strings.ReplaceAll(words, " ", ",\r\n")),
		"1.clip 7) dumb\n2 legend 8duck\n3. pumpkin 9. able\n" +
			"4. entry 10. differ\n5. attend 11. drastic\n6. novel 12. guilt",
		"clip-lege-pump-entr-atte-nove-dumb-duck-able-diff-drast-guil",
		"\u200b" + strings.ReplaceAll(words, " ", "\u00a0"),
	} {
		if _, at := find(Spellings(typed, vault.Words), words); at < 0 {
			t.Errorf("%q is not understood", typed)
		}
	}
}

func TestEachNearMissIsFoundAndNamed(t *testing.T) {
	for _, test := range []struct{ typed, meant, code string }{
		{"hARBOUR-41", "Harbour-41", "slip-caps-lock"},
		{"HARBOUR-41", "Harbour-41", "slip-caps-lock"},
		{"Harbour-41", "harbour-41", "slip-first-letter"},
		{"it's \"x\"", "it’s “x”", "slip-quotes"},
		{"it’s", "it's", "slip-quotes"},
		{"yebraßZ", "zebra-Y", "slip-layout"},
		{"Pqssé", "Pass2", "slip-layout"},
		{"ma;ana", "mañana", "slip-layout"},
		{"Habrour", "Harbour", "slip-swapped"},
		{"Harrbour", "Harbour", "slip-extra"},
		{"Harb%our", "Harbour", "slip-extra"},
		{"Habour", "Harbour", "slip-missing"},
		{"Hatbour", "Harbour", "slip-replaced"},
		{"Harb0ur", "Harbour", "slip-replaced"},
		{strings.Replace(words, "pumpkin", "pmupkn", 1), words, "slip-word-misspelt"},
		{strings.Replace(words, "duck", "dock", 1), words, "slip-word-misspelt"},
		{strings.Replace(words, "able", "table", 1), words, "slip-word-misspelt"},
		{strings.Replace(words, "novel", "?", 1), words, "slip-word-unreadable"},
		{strings.Replace(words, "entry ", "", 1), words, "slip-word-missing"},
		{"guilt legend pumpkin entry attend novel dumb duck able differ drastic clip", words, "slip-words-swapped"},
		{"clip entry dumb differ legend attend duck drastic pumpkin novel able guilt", words, "slip-word-columns"},
	} {
		credential := vault.Passphrase
		if test.meant == words {
			credential = vault.Words
		}
		if got, _ := find(NearMisses(test.typed, credential), test.meant); got.Changes[0].Code != test.code {
			t.Errorf("%q: %v, want %s", test.typed, got.Changes, test.code)
		}
	}
}

func TestTheChecksumDiscardsFifteenInSixteen(t *testing.T) {
	if n := len(NearMisses(strings.Replace(words, "guilt", "?", 1), vault.Words)); n != 2048/16 {
		t.Errorf("%d candidates", n)
	}
}

func TestLayoutsHaveTheSameKeys(t *testing.T) {
	for _, l := range layouts {
		for row, keys := range l.rows {
			if utf8.RuneCountInString(keys) != len(layouts[0].rows[row%4]) {
				t.Errorf("%s, row %d", l.name, row)
			}
		}
	}
}

func FuzzTypedText(f *testing.F) {
	f.Add("1. ático 2.?", true)
	f.Add(words[:66], true)
	f.Add("Grüße 'x'", false)
	f.Fuzz(func(t *testing.T, typed string, asWords bool) {
		credential := map[bool]vault.Credential{true: vault.Words, false: vault.Passphrase}[asWords]
		misses := NearMisses(typed, credential)
		_, at := find(misses, typed)
		if Spellings(typed, credential)[0].Text != typed || at >= 0 || len(misses) > limit.NearMisses {
			t.Fatalf("%d near misses, the typed text at %d", len(misses), at)
		}
	})
}

func TestWhatAnEditorDoesToAKeyFileIsUndone(t *testing.T) {
	for given, original := range map[string]string{
		"a\r\nb\r\n": "a\nb\n", "a\nb\n": "a\r\nb\r\n", "ab\r\n": "ab", "ab": "ab\n",
		"\ufeffab": "ab", "b": "\ufeffb", "\ufeffa\r\nb\r\n": "a\nb",
	} {
		isIt := func(file KeyFile) bool { return string(file.Content) == original && len(file.Changes) > 0 }
		if !slices.ContainsFunc(KeyFileNearMisses([]byte(given)), isIt) {
			t.Errorf("%q is not tried for %q", original, given)
		}
	}
}
