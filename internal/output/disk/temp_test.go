package disk

import (
	"os"
	"path/filepath"
	"testing"
)

func TestAbandonRemovesWhatIsUnfinishedAndNothingElse(t *testing.T) {
	dir := t.TempDir()
	if err := WriteNew(filepath.Join(dir, "whole"), func(*os.File) error { return nil }); err != nil {
		t.Fatal(err)
	}
	folder, _, err := TempFolder(dir)
	if err != nil {
		t.Fatal(err)
	}
	for _, place := range []string{dir, folder} {
		if _, _, err := tempFile(place); err != nil {
			t.Fatal(err)
		}
	}

	Abandon()
	exiting.Unlock() // the process lives on
	if left, err := os.ReadDir(dir); err != nil || len(left) != 1 || left[0].Name() != "whole" {
		t.Errorf("left %v, %v", left, err)
	}
}
