package export

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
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
	t.Parallel()
	for value, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)",
		" \u200b=1": "' \u200b=1", "\t1": "'\t1", "＝1": "'＝1",
		"a;=1": "a;'=1", "a\n+cmd|x": "a\n'+cmd|x", "a\n- milk": "a\n- milk", `p"a,s=s`: `p"a,s=s`,
	} {
		var out bytes.Buffer
		losses, err := writeCSV(&out, withPassword(value))
		vaulttest.Must(t, err)
		rows, err := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(out.Bytes(), []byte("\ufeff")))).ReadAll()
		vaulttest.Must(t, err)
		if rows[1][2] != want || rows[1][4] != want || (len(losses.Notes) > 0) != (value != want) {
			t.Errorf("%q: got %q, %v", value, rows[1], losses)
		}
	}
}

func TestBitwardenHasExactValues(t *testing.T) {
	t.Parallel()
	const value = " =\"<b>\"\r\n\x00🔑 "
	report := withPassword(value)
	report.Entries[0].Folder, report.Files = []string{"a", "b"}, []vault.File{{}}
	var out bytes.Buffer
	losses, err := Write(t.Context(), &out, "bitwarden", report, format.Key{})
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
		losses.Notes[0].Code != "export-files-left" {
		t.Errorf("got %s, %v", out.Bytes(), losses)
	}
}

func TestJSONKeepsWhatIsNotText(t *testing.T) {
	t.Parallel()
	var out bytes.Buffer
	_, err := writeJSON(t.Context(), &out, withPassword("\xed\xa0\x80", "\xff", "\x1b\u009b"))
	for _, want := range []string{`"value":"\ud800"`, `"value_base64":"/w=="`, `"value":"\u001b\u009b"`} {
		if err != nil || !json.Valid(out.Bytes()) || !strings.Contains(out.String(), want) {
			t.Errorf("no %s in %s", want, out.Bytes())
		}
	}
}

func TestEveryExportMarksWhatIsUnverified(t *testing.T) {
	t.Parallel()
	for _, each := range Kinds {
		kind := each.Name
		for _, unverified := range []bool{false, true} {
			report := withPassword("\x00\x01\xff")
			report.Entries[0].Unverified = unverified
			report.Entries[0].Code = otp.Parse("JBSWY3DP")
			var out bytes.Buffer
			_, err := Write(t.Context(), &out, kind, report, realKey)
			vaulttest.Must(t, err)
			if each.IsEncrypted() {
				entries := reopen(t, out.Bytes()).Entries
				out.Reset()
				if kind == "kdbx" && entries[0].Fields[0].Value != "\x00\x01"+`\xff` {
					t.Errorf("got %+v", entries)
				}
				vaulttest.Must(t, Report{Contents: vault.Contents{Entries: entries}}.Write(&out))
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

type failing struct{ err error }

func (f failing) Copy(context.Context, io.Writer) error { return f.err }

func TestAnExportThatLacksSomethingSaysWhy(t *testing.T) {
	t.Parallel()
	damaged := vault.File{Path: "damaged", Data: failing{fault.Damaged("cut-short", "v")}}
	unreadable := vault.File{Path: "unreadable", Data: failing{fault.Failed("read-failed", "v", "I/O error")}}
	huge := vault.File{Path: "huge", Size: limit.KDBXExport + 1, Data: failing{}}
	for _, test := range []struct {
		kind     string
		contents vault.Contents
		want     vault.Kind
	}{
		{"kdbx", vault.Contents{Files: []vault.File{huge}}, vault.TooLarge},
		{"kdbx", vault.Contents{Files: []vault.File{damaged, huge}}, vault.Damaged},
		{"kdbx", vault.Contents{Files: []vault.File{unreadable, damaged}}, vault.Failed},
		{"json", vault.Contents{Files: []vault.File{huge}}, ""},
		{"json", vault.Contents{Files: []vault.File{damaged}}, vault.Damaged},
		{"json", vault.Contents{Damage: []vault.Note{{}}}, vault.Damaged},
		{"bitwarden", vault.Contents{Damage: []vault.Note{{}}}, vault.Damaged},
		{"csv", vault.Contents{Damage: []vault.Note{{}}}, vault.Damaged},
	} {
		var out bytes.Buffer
		losses, err := Write(t.Context(), &out, test.kind, Report{Contents: test.contents}, cheapKey("p"))
		if err != nil || vault.KindOf(losses.Incomplete) != test.want {
			t.Errorf("%s of %+v: %v, %v", test.kind, test.contents, losses.Incomplete, err)
		}
		outcome := fmt.Sprintf(`"outcome": %q`, cmp.Or(test.want, "ok"))
		if test.kind == "json" && !strings.Contains(out.String(), outcome) {
			t.Errorf("no %s in %s", outcome, out.String())
		}
	}
}

func TestEveryExportOfTheModelHasTheResolvedValue(t *testing.T) {
	t.Parallel()
	report := withPassword("title")
	field := &report.Entries[0].Fields[0]
	field.Value, field.Resolved, field.IsResolved = "{REF:P@T:other}", "hunter2", true
	for _, each := range Kinds {
		kind := each.Name
		if kind == "aegis" {
			continue // it holds no password
		}
		var out bytes.Buffer
		_, err := Write(t.Context(), &out, kind, report, realKey)
		vaulttest.Must(t, err)
		got := out.String()
		if kind == "kdbx" {
			got = reopen(t, out.Bytes()).Entries[0].Fields[0].Value
		}
		if !strings.Contains(got, "hunter2") || strings.Contains(got, "{REF") != (kind == "json") {
			t.Errorf("%s: %s", kind, got)
		}
	}
}
