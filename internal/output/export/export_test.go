package export

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"strings"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

func withPassword(values ...string) (r Report) {
	for _, value := range values {
		r.Entries = append(
			r.Entries,
			vault.Entry{
				Type:   "login",
				Title:  value,
				Fields: []vault.Field{{Name: "password", Value: value, Role: vault.Password, Secret: true}},
			},
		)
	}
	return r
}

func TestNoCellCanRunAsAFormula(t *testing.T) {
	for value, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)",
		" \u200b=1": "' \u200b=1", "\t1": "'\t1", "＝1": "'＝1",
		"a;=1": "a;'=1", "a\n+cmd|x": "a\n'+cmd|x", "a\n- milk": "a\n- milk", `p"a,s=s`: `p"a,s=s`,
	} {
		var out bytes.Buffer
		notes, err := CSV(&out, withPassword(value))
		vaulttest.Must(t, err)
		rows, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(out.Bytes(), []byte("\ufeff")))).ReadAll()
		vaulttest.Must(t, err)
		if rows[1][2] != want || rows[1][4] != want || (len(notes) > 0) != (value != want) {
			t.Errorf("%q: got %q, %v", value, rows[1], notes)
		}
	}
}

func TestBitwardenHasExactValues(t *testing.T) {
	const value = " =\"<b>\"\r\n\x00🔑 "
	report := withPassword(value)
	report.Entries[0].Folder, report.Files = []string{"a", "b"}, []vault.File{{}}
	var out bytes.Buffer
	notes, err := Bitwarden(&out, report)
	vaulttest.Must(t, err)
	var got struct {
		Folders []struct{ ID, Name string }
		Items   []struct {
			FolderID string
			Login    struct{ Password string }
		}
	}
	vaulttest.Must(t, json.Unmarshal(out.Bytes(), &got))
	if got.Items[0].Login.Password != value || got.Folders[0].Name != "a/b" ||
		got.Items[0].FolderID != got.Folders[0].ID ||
		notes[0].Code != "export-files-left" {
		t.Errorf("got %s, %v", out.Bytes(), notes)
	}
}

func TestJSONKeepsWhatIsNotText(t *testing.T) {
	var out bytes.Buffer
	_, err := JSON(t.Context(), &out, withPassword("\xed\xa0\x80", "\xff", "\x1b\u009b"))
	for _, want := range []string{`"value":"\ud800"`, `"value_base64":"/w=="`, `"value":"\u001b\u009b"`} {
		if err != nil || !json.Valid(out.Bytes()) || !strings.Contains(out.String(), want) {
			t.Errorf("no %s in %s", want, out.Bytes())
		}
	}
}

func TestEveryExportMarksWhatIsUnverified(t *testing.T) {
	vaulttest.RememberKDFs(t)
	for _, kind := range Kinds {
		for _, unverified := range []bool{false, true} {
			report := withPassword("\x00\x01\xff")
			report.Entries[0].Unverified = unverified
			var out bytes.Buffer
			_, err := Write(t.Context(), &out, kind, report, "p")
			vaulttest.Must(t, err)
			if kind == "kdbx" {
				entries := reopen(t, out.Bytes()).Entries
				out.Reset()
				if entries[0].Fields[0].Value != "\x00\x01\xff" {
					t.Errorf("got %+v", entries)
				}
				vaulttest.Must(t, Report{Entries: entries}.Write(&out))
			}
			if strings.Contains(out.String(), "unverified") != unverified {
				t.Errorf("%s: %s", kind, out.Bytes())
			}
		}
	}
}

func reopen(t *testing.T, data []byte) *core.Opened {
	found, err := core.Detect(t.Context(), vaulttest.Files{"v": data}.Sources()...)
	vaulttest.Must(t, err)
	opened, err := found.Vaults[0].Open(t.Context(), core.Credential{Passphrase: "p"}, core.Options{})
	vaulttest.Must(t, err)
	return opened
}
