package detect

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

// turned moves the first members of each object to its end.
func turned(v jsontree.Value, steps int, reverses bool) jsontree.Value {
	v.Items = slices.Clone(v.Items)
	for i, item := range v.Items {
		v.Items[i] = turned(item, steps, reverses)
	}
	if v.Kind == jsontree.Object && len(v.Items) > 0 {
		at := steps % len(v.Items)
		v.Items = slices.Concat(v.Items[at:], v.Items[:at])
		if reverses {
			slices.Reverse(v.Items)
		}
	}
	return v
}

// withTurnedMembers writes each JSON object among files anew, indented, and keeps any script around it.
func withTurnedMembers(t *testing.T, files vaulttest.Files, steps int, reverses bool) vaulttest.Files {
	for name, data := range files {
		start := max(bytes.IndexByte(data, '{'), 0)
		document, length, err := jsontree.ParseStart(data[start:], budget.Separate())
		if err != nil || document.Kind != jsontree.Object || strings.HasSuffix(name, ".attachment") {
			continue
		}
		var indented bytes.Buffer
		vaulttest.Must(t, json.Indent(&indented, turned(document, steps, reverses).Append(nil), "", "  "))
		files = files.With(name, slices.Concat(data[:start], indented.Bytes(), data[start+length:]))
	}
	return files
}

func sortedOutline(t *testing.T, c vaulttest.Case, files vaulttest.Files) []string {
	t.Helper()
	found, err := Find(t.Context(), Formats, files.Sources(), 0)
	vaulttest.Must(t, err)
	v := found.Vaults[0]
	vaulttest.Must(t, v.Problem())
	read, err := v.Unlock(t.Context(), c.Key(vaulttest.Remembered))
	vaulttest.Must(t, err)
	contents, err := read(t.Context(), &repair.Repairer{})
	vaulttest.Must(t, err)
	lines := strings.Split(vaulttest.Outline(contents), "\n")
	lines = append(lines, v.Info.Format, vaulttest.Codes(contents.Warnings), vaulttest.Codes(contents.Damage))
	return slices.Sorted(slices.Values(lines))
}

func TestAPasswordManagersJSONOpensInAnyOrder(t *testing.T) {
	t.Parallel()
	plainBitwarden := vaulttest.Files{"data.json": vaulttest.Read(t, "testdata/bitwarden-items.json")}
	cases := []vaulttest.Case{{ID: "bitwarden/plain", Vault: plainBitwarden}}
	for _, id := range []string{
		"bitwarden/mobile-raw-salt", "protonpass/not-encrypted", "1pux/data-alone",
		"opvault/everyday", "agilekeychain/everyday",
	} {
		cases = append(cases, vaulttest.Load(t, id))
	}
	for _, c := range cases {
		t.Run(c.ID, func(t *testing.T) {
			const mostMembers = 9 // at the top of an export
			want := sortedOutline(t, c, c.Vault)
			for order := range 2 * mostMembers {
				got := sortedOutline(t, c, withTurnedMembers(t, c.Vault, order/2, order%2 == 1))
				if !slices.Equal(got, want) {
					t.Fatalf("order %d gives %q, want %q", order, got, want)
				}
			}
		})
	}
}

// eachScalar visits the values that hold no others.
func eachScalar(v *jsontree.Value, visit func(*jsontree.Value)) {
	if v.Kind != jsontree.Object && v.Kind != jsontree.Array {
		visit(v)
	}
	for i := range v.Items {
		eachScalar(&v.Items[i], visit)
	}
}

func TestAPasswordManagersExportOpensWithAnyValueNull(t *testing.T) {
	t.Parallel()
	for name, plain := range map[string][]byte{
		"bitwarden":  vaulttest.Read(t, "testdata/bitwarden-items.json"),
		"protonpass": vaulttest.Load(t, "protonpass/not-encrypted").Vault["data.json"],
		"1pux":       vaulttest.Load(t, "1pux/data-alone").Vault["export.data"],
	} {
		document, err := jsontree.Parse(plain, budget.Separate())
		vaulttest.Must(t, err)
		eachScalar(&document, func(v *jsontree.Value) {
			original := *v
			*v = jsontree.Value{Key: v.Key}
			lines := sortedOutline(t, vaulttest.Case{}, vaulttest.Files{"export": document.Append(nil)})
			if !slices.Contains(lines, name) {
				t.Errorf("with %s null, it does not open as %s", v.Key, name)
			}
			*v = original
		})
	}
}
