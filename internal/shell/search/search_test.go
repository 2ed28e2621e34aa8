package search

import (
	"slices"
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

func TestAWholeTitleMeansOnlyThatEntry(t *testing.T) {
	entries := []vault.Entry{
		{Title: "Mail", Folder: []string{"Home"}},
		{Title: "Mail", Folder: []string{"Work"}},
		{Title: "Gmail"},
		{Title: "Gmail backup"},
		{Title: "Forum", State: vault.Deleted},
		{Title: "Gmail", State: vault.History, IsVersion: true},
	}
	for typed, want := range map[string]struct {
		matches []int
		old     int
	}{
		"mail":        {[]int{0, 1}, 1},
		"ail":         {[]int{0, 1, 2, 3}, 1},
		"GMAIL":       {[]int{2}, 1},
		"work mail":   {[]int{1}, 0},
		"Work/Mail":   {[]int{1}, 0},
		"Home / Mail": {[]int{0}, 0},
		"forum":       {nil, 1},
		"bank":        {nil, 0},
	} {
		if matches, old := InUse(entries, typed); !slices.Equal(matches, want.matches) || old != want.old {
			t.Errorf("%q: %v, and %d old", typed, matches, old)
		}
	}
}
