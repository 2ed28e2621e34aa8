package local_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/input/local"
)

func TestFilesAreNamedSoThatCompanionsStayTogether(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"x/data/a", "x/data/b", "y/data/a"} {
		vaulttest.Must(t, os.MkdirAll(filepath.Dir(name), 0o700))
		vaulttest.Must(t, os.WriteFile(name, nil, 0o600))
	}
	vaulttest.Must(t, os.Symlink("..", "y/loop"))
	for want, paths := range map[string][]string{
		"[a b] []":                                {"x/data/a", "x/data/b", "./x/data/a"},
		"[data/a data (2)/a data/b] []":           {"x/data/a", "y/data/a", "x/data/b"},
		"[y/data/a] [{skipped-special [y/loop]}]": {"y"},
	} {
		listing, err := local.List(paths...)
		vaulttest.Must(t, err)
		var names []string
		for _, source := range listing.Sources {
			names = append(names, source.Name)
		}
		if got := fmt.Sprint(names, listing.Skipped); got != want || listing.Unreadable != nil {
			t.Errorf("%q gives %s, %v", paths, got, listing.Unreadable)
		}
	}
}
