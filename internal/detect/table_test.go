package detect

import (
	"path/filepath"
	"strings"
	"testing"

	"rescate/internal/format/vaulttest"
)

func TestEveryFormatsFolderIsInTheTable(t *testing.T) {
	catalogs, err := filepath.Glob("../format/*/en.json")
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
	for _, f := range Formats {
		if len(vaulttest.Suite(t, f.Name, "conformance")) == 0 {
			t.Errorf("no test vault of %s is in the conformance suite", f.Name)
		}
		if count := len(vaulttest.Suite(t, f.Name, "shells")); count != 1 {
			t.Errorf("%d test vaults of %s are in the shells' suite, and not one", count, f.Name)
		}
		tests := vaulttest.Read(t, "internal/format/"+f.Name+"/"+f.Name+"_test.go")
		if !strings.Contains(string(tests), "vaulttest.Fuzz(") {
			t.Errorf("%s has no fuzz target", f.Name)
		}
	}
}
