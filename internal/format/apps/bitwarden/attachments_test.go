package bitwarden

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/repair"
)

// unpacked is an export whose items have the identifiers id0, id1 and so on.
func unpacked(titles []string, files ...string) vaulttest.Files {
	const item = `{"id":"id%d","folderId":null,"favorite":false,"type":2,"name":%q}`
	var items []string
	for i, title := range titles {
		items = append(items, fmt.Sprintf(item, i, title))
	}
	data := `{"encrypted":false,"items":[` + strings.Join(items, ",") + "]}"
	export := vaulttest.Files{"data.json": []byte(data)}
	for _, name := range files {
		export[attachmentsFolder+name] = []byte(name)
	}
	return export
}

// placesOf lists each file as OWNER:NAME, or by its path if it has no owner.
func placesOf(contents *vault.Contents) string {
	places := make([]string, len(contents.Files))
	for i, file := range contents.Files {
		places[i] = file.Path
	}
	for _, e := range contents.Entries {
		for _, attached := range e.Attachments {
			places[attached.File] = e.ID + ":" + attached.Name
		}
	}
	return strings.Join(places, " ")
}

func TestEachFileGoesToItsItemOrIsListedAlone(t *testing.T) {
	for want, export := range map[string]vaulttest.Files{
		"id0:a id1:b/c":             unpacked([]string{"A", "A"}, "id0/a", "id1/b/c"),
		"id1:a id0:b":               unpacked([]string{"Año: a/b", "A"}, "A/a", "Año_ a_b/b"),
		"id1:a":                     unpacked([]string{"A", `<_>a__b`}, "_a_b/a"),
		"id0:a id2:b":               unpacked([]string{"A", "B", "A"}, "A/a", "A_1/b"),
		"files/A/a":                 unpacked([]string{"A", "A"}, "A/a"),
		"files/a_b/a":               unpacked([]string{"a/b", "a:b"}, "a_b/a"),
		"files/A/a files/A_1/b":     unpacked([]string{"A", "A", "A_1"}, "A/a", "A_1/b"),
		"files/gone/a files/id0":    unpacked([]string{"A"}, "gone/a", "id0"),
		"id0:data.json id0:old.zip": unpacked([]string{"A"}, "A/data.json", "A/old.zip"),
	} {
		for _, files := range []vaulttest.Files{export, {"export.zip": export.ZIP(t)}} {
			got := vaulttest.Open(t, Format, vaulttest.Case{Vault: files})
			if placesOf(got) != want || len(got.Warnings) != strings.Count(want, "files/") {
				t.Errorf("got %s with %v, want %s", placesOf(got), got.Warnings, want)
			}
		}
	}
}

func TestASalvageKeepsTheFiles(t *testing.T) {
	export := unpacked([]string{"A", "B"}, "id0/a", "id1/b")
	export["data.json"] = export["data.json"][:len(export["data.json"])-9]
	got, err := vaulttest.Try(t, Format, vaulttest.Case{Vault: export}, &repair.Repairer{Allowed: true})
	vaulttest.Must(t, err)
	if placesOf(got) != "id0:a files/id1/b" {
		t.Errorf("got %s", placesOf(got))
	}
}

func TestAnExportToBitwardenSaysThatItLeavesTheFiles(t *testing.T) {
	contents := vaulttest.Open(t, Format, vaulttest.Case{Vault: unpacked([]string{"A"}, "id0/a")})
	if _, codes := exported(t, contents); !slices.Equal(codes, []string{"export-files-left"}) {
		t.Errorf("got %v", codes)
	}
}

func TestAnotherAppsDataIsNotClaimed(t *testing.T) {
	for _, start := range []string{
		`{"encrypted":false,"userId":"u","vaults":{"s":{"name":"Home","items":[`,
		`{"encrypted":true,"passwordProtected":true,"items":[`,
		`{"version":1,"items":[`,
	} {
		if isRoot(input.FromBytes("data.json", []byte(start))) {
			t.Errorf("%s is claimed", start)
		}
	}
}
