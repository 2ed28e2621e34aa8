package search

import (
	"reflect"
	"testing"

	"rescate/core/vault"
	"rescate/internal/text"
)

var bank = vault.Entry{
	Title:  "Caja Ñandú",
	Folder: []string{"Money"},
	Fields: []vault.Field{
		{Value: "1700000000000", Role: vault.UnixMillis},
		{Value: "hunter2", Role: vault.Password, Secret: true},
		{Value: "3f9a-77", Minor: true},
		{Value: "ask for Inés", Role: vault.Notes, Secret: true},
		{Value: "{REF:U}", Resolved: "marta", IsResolved: true, Role: vault.Username},
	},
	Attachments: []vault.Attachment{{Name: "contract.pdf"}},
}

func TestASearchLooksInAllButSecretsAndBookkeeping(t *testing.T) {
	for typed, want := range map[string]bool{
		"": true, "NANDU caja": true, "money": true, "ines": true, "marta": true, "contract": true,
		"caja bank": false, "hunter": false, "3f9a": false, "{ref": false, "nandumoney": false,
	} {
		if got := Parse(typed).Match(text.Fold(Text(bank))); got != want {
			t.Errorf("%q: %v", typed, got)
		}
	}
}

func TestAnEntryWithNoTitleIsFoundByItsSecret(t *testing.T) {
	untitled := vault.Entry{Fields: bank.Fields}
	if !Parse("hunter").Match(text.Fold(Text(untitled))) {
		t.Error("nothing finds it")
	}
}

func TestASubtitleIsNoSecretDateOrNote(t *testing.T) {
	if got := Subtitle(bank); got != "marta" {
		t.Errorf("got %q", got)
	}
	if got := Subtitle(vault.Entry{Title: "marta", Fields: bank.Fields}); got != "" {
		t.Errorf("beside the same title, got %q", got)
	}
}

func TestEntriesSortWithoutAccentsAndOldOnesLast(t *testing.T) {
	entries := []vault.Entry{{Title: "Árbol"}, {Title: "banco"}, {Title: "Zoo"}, {Title: "Ant", State: vault.Deleted}}
	for i := 1; i < len(entries); i++ {
		if SortKey(entries[i-1]) >= SortKey(entries[i]) {
			t.Errorf("%s is not before %s", entries[i-1].Title, entries[i].Title)
		}
	}
}

func TestAPickKeepsOnlyTheEntriesThatFitBest(t *testing.T) {
	entries := []vault.Entry{
		0: {Title: "Mail"},
		1: {Title: "Mail", Folder: []string{"Work"}},
		2: {Title: "Gmail"},
		3: {Title: "Gmail backup"},
		4: {Title: "Forum", State: vault.Deleted},
		5: {Title: "Forum new"},
		6: {Title: "Gmail", State: vault.History, IsVersion: true},
		7: {Title: "año"},
		8: {Title: "ano"},
		9: bank,
	}
	for typed, want := range map[string]Pick{
		"Mail":        {[]int{0, 1}, 0, true},
		"/Mail":       {[]int{0}, 0, true},
		"Work/Mail":   {[]int{1}, 0, true},
		"work / mail": {[]int{1}, 0, true},
		"wor/mai":     {[]int{1}, 0, false},
		"ail":         {[]int{0, 1, 2, 3}, 0, false},
		"GMAIL":       {[]int{2}, 0, true},
		"forum":       {nil, 1, true},
		"foru":        {[]int{5}, 1, false},
		"año":         {[]int{7}, 0, true},
		"ANO":         {[]int{7, 8}, 0, true},
		"marta":       {[]int{9}, 0, false},
		"ines":        {}, // only in a note
		"1700":        {}, // only in a date
	} {
		if got := PickEntries(entries, typed); !reflect.DeepEqual(got, want) {
			t.Errorf("%q: %+v", typed, got)
		}
	}
}

func TestNamesSortAsPeopleSortThem(t *testing.T) {
	names := []string{"2", "010", "11", "a/z", "a b", "Ámbito", "anuario", "page", "page2", "Page10", "page10a", "zoo"}
	for i := 1; i < len(names); i++ {
		if NameKey(names[i-1]) >= NameKey(names[i]) {
			t.Errorf("%s is not before %s", names[i-1], names[i])
		}
	}
}

func TestASubtitleIsTheUserNameAndNeverAFieldOfTheOwners(t *testing.T) {
	cvv := vault.Field{Name: "CVV", Value: "123"}
	address := vault.Field{Label: "URL", Role: vault.URL, Value: "https://example.com"}
	user := vault.Field{Label: "Username", Role: vault.Username, Value: "wren"}
	cases := map[string][]vault.Field{"wren": {address, user}, address.Value: {cvv, address}, "": {cvv}}
	for want, fields := range cases {
		if got := Subtitle(vault.Entry{Title: "Card", Fields: fields}); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
