package detect

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"rescate/internal/format/vaulttest"
)

func TestEveryFormatsFolderIsInTheTable(t *testing.T) {
	t.Parallel()
	catalogs, err := filepath.Glob("../format/apps/*/en.json")
	vaulttest.Must(t, err)
	for _, catalog := range catalogs {
		if name := filepath.Base(filepath.Dir(catalog)); FormatNamed(name).Name == "" {
			t.Errorf("%s is not in the table", name)
		}
	}
	if len(catalogs) != len(Formats) {
		t.Errorf("%d folders for %d formats", len(catalogs), len(Formats))
	}
}

func TestEveryFormatIsInTheDocs(t *testing.T) {
	t.Parallel()
	for _, f := range Formats {
		for file, want := range map[string]string{
			"README.md":                      " [" + f.DisplayName + "](docs/formats/" + f.Name + ".md)",
			"docs/formats/README.md":         "\n| [" + f.DisplayName + "](" + f.Name + ".md) |",
			"docs/formats/" + f.Name + ".md": "# " + f.DisplayName,
		} {
			if !strings.Contains(string(vaulttest.Read(t, file)), want) {
				t.Errorf("%s lacks %q", file, want)
			}
		}
	}
}

func TestEveryFormatHasTestVaultsAndAFuzzTarget(t *testing.T) {
	t.Parallel()
	for _, f := range Formats {
		if len(vaulttest.Suite(t, f.Name, "conformance")) == 0 {
			t.Errorf("no test vault of %s is in the conformance suite", f.Name)
		}
		if count := len(vaulttest.Suite(t, f.Name, "shells")); count != 1 {
			t.Errorf("%d test vaults of %s are in the shells' suite, and not one", count, f.Name)
		}
		tests := vaulttest.Read(t, "internal/format/apps/"+f.Name+"/"+f.Name+"_test.go")
		if !strings.Contains(string(tests), "vaulttest.Fuzz(") {
			t.Errorf("%s has no fuzz target", f.Name)
		}
	}
}

func TestTheTableOfChecksInTheDocsIsTheFormatsOwn(t *testing.T) {
	t.Parallel()
	_, table, _ := strings.Cut(string(vaulttest.Read(t, "docs/security.md")), "## What each format's checks bind")
	for _, f := range Formats {
		want := fmt.Sprintf("| [%s](formats/%s.md) | %d |", f.DisplayName, f.Name, f.Checks.Bits)
		if !strings.Contains(table, want) {
			t.Errorf("docs/security.md lacks %q", want)
		}
	}
}
