package export

import (
	"bytes"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/apps/csv"
	"rescate/internal/format/vaulttest"
)

func TestTheReaderOfListsUndoesEveryApostropheThatTheExportAdds(t *testing.T) {
	random := vaulttest.Random(28)
	pieces := []string{"=", "+", "-", "@", "＝", ";", "\t", "\r", "\n", " ", "\u200b", `"`, "(", "|", ",", "a", "x'"}
	var report Report
	for range 5000 {
		var value strings.Builder
		for range 1 + random.IntN(7) {
			value.WriteString(pieces[random.IntN(len(pieces))])
		}
		password := format.PasswordField
		password.Value = value.String()
		report.Entries = append(report.Entries, vault.Entry{Type: "login", Fields: []vault.Field{password}})
	}
	var list bytes.Buffer
	_, err := writeCSV(&list, report)
	vaulttest.Must(t, err)
	back := vaulttest.Open(t, csv.Format, vaulttest.Case{Vault: vaulttest.Files{"rescate.csv": list.Bytes()}})
	for i, e := range report.Entries {
		if got, want := back.Entries[i].Fields[0].Value, e.Fields[0].Value; got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
}
