package stick

import (
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"testing"
	"testing/fstest"
	"time"

	"rescate/internal/format/vaulttest"
	"rescate/internal/kit/release"
)

type attributes struct {
	mode     fs.FileMode
	modified time.Time
}

// describe gives the mode and date of everything under dir, folders and links too.
func describe(t *testing.T, dir string) map[string]attributes {
	tree := map[string]attributes{}
	vaulttest.Must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || name == "." {
			return err
		}
		info, err := entry.Info()
		tree[name] = attributes{info.Mode(), info.ModTime()}
		return err
	}))
	return tree
}

func smallContent() Content {
	return Content{
		Built:  fstest.MapFS{release.Page: {Data: []byte("page")}, release.Notices: {Data: []byte("notices")}},
		Vaults: vaulttest.Files{"vault.sv": []byte("vault")}.Sources(),
	}
}

func earlierStick(t *testing.T) string {
	dir := t.TempDir()
	_, err := Make(t.Context(), dir, smallContent(), false)
	vaulttest.Must(t, err)
	private := filepath.Join(dir, vaultsDir, "private.key")
	vaulttest.Must(t, os.WriteFile(private, []byte("key"), 0o600))
	vaulttest.Must(t, os.Chtimes(private, time.Time{}, time.Date(2019, 5, 4, 0, 0, 0, 0, time.UTC)))
	vaulttest.Must(t, os.Mkdir(filepath.Join(dir, vaultsDir, "empty"), 0o700))
	vaulttest.Must(t, os.Symlink("nowhere", filepath.Join(dir, vaultsDir, "link")))
	return dir
}

func TestARenewalKeepsModesDatesLinksAndEmptyFolders(t *testing.T) {
	dir := earlierStick(t)
	before := describe(t, dir)
	_, err := Make(t.Context(), dir, smallContent(), true)
	vaulttest.Must(t, err)
	if kept := describe(t, filepath.Join(dir, "earlier-1")); !maps.Equal(kept, before) {
		t.Errorf("kept %v\nof %v", kept, before)
	}
}

func TestARenewalThatFailsHalfwayPutsEverythingBack(t *testing.T) {
	dir, staging := earlierStick(t), t.TempDir()
	before := describe(t, dir)
	for _, name := range []string{release.Notices, sumsName} {
		vaulttest.Must(t, os.WriteFile(filepath.Join(staging, name), []byte("new"), 0o600))
	}
	// The old checksums are not set aside, so the new ones find their name taken.
	if _, err := install(staging, dir, []string{vaultsDir, release.Notices}); err == nil {
		t.Fatal("it did not fail")
	}
	if after := describe(t, dir); !maps.Equal(after, before) {
		t.Errorf("left %v\nof %v", after, before)
	}
}
