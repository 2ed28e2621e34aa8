package rescatejson

import (
	"bytes"
	"slices"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/repair"
)

const fileName = "rescate.json"

func load(t *testing.T) vaulttest.Case { return vaulttest.Load(t, "rescate-json/export") }

func TestWhatAnExportLacksIsTold(t *testing.T) {
	for _, each := range []struct{ old, replacement, want string }{
		{`"outcome": "ok"`, `"outcome": "damaged"`, "json-of-damaged-vault"},
		{`"content_base64"`, `"other"`, "json-files-left-out"},
		{`"content_base64":"`, `"content_base64":"AAAA`, "json-file-damaged"},
	} {
		got := vaulttest.Open(t, Format, load(t).Edited(t, fileName, each.old, each.replacement))
		if told := vaulttest.Codes(slices.Concat(got.Warnings, got.Damage)); told != each.want {
			t.Errorf("told %q, want %q", told, each.want)
		}
		if len(format.Attached(got.Entries)) != len(got.Files) {
			t.Errorf("%s: an entry points to a file that is not there", each.want)
		}
	}
}

func TestAVersionWhoseEntryIsLostStandsAlone(t *testing.T) {
	isVersion := func(e vault.Entry) bool { return e.IsVersion }
	whole := vaulttest.Open(t, Format, load(t))
	edited := vaulttest.Open(t, Format, load(t).Edited(t, fileName, `"versions"`, `"other"`))
	if !slices.ContainsFunc(whole.Entries, isVersion) || slices.ContainsFunc(edited.Entries, isVersion) {
		t.Errorf("got%s\nand%s", vaulttest.Outline(whole), vaulttest.Outline(edited))
	}
}

func TestACutExportIsSalvagedOnRequest(t *testing.T) {
	c := load(t)
	count := len(vaulttest.Open(t, Format, c).Entries)
	start, _, _ := bytes.Cut(c.Vault[fileName], []byte(`"folders"`))
	c.Vault = c.Vault.With(fileName, start)
	if _, err := vaulttest.Try(t, Format, c, &repair.Repairer{}); vault.KindOf(err) != vault.Damaged {
		t.Errorf("got %v", err)
	}
	got, err := vaulttest.Try(t, Format, c, &repair.Repairer{Allowed: true})
	vaulttest.Must(t, err)
	if len(got.Entries) != count || !got.Entries[0].Unverified || len(got.Files) != 1 {
		t.Errorf("got %d files, and%s", len(got.Files), vaulttest.Outline(got))
	}
}

func FuzzRescateJSON(f *testing.F) {
	vaulttest.Fuzz(f, Format, []string{"rescate-json/export"}, vaulttest.Both(parse, salvage))
}
