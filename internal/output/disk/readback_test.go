package disk

import (
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"rescate/internal/outcome/fault"
)

func TestAFileThatReadsBackWrongGetsNoName(t *testing.T) {
	dir := t.TempDir()
	target, err := NewTarget(dir)
	if err != nil {
		t.Fatal(err)
	}
	_, err = target.Write("a.txt", time.Time{}, func(w io.Writer) error {
		_, _ = io.WriteString(w, "right")
		temporary, _ := filepath.Glob(filepath.Join(dir, tempPattern))
		return os.WriteFile(temporary[0], []byte("wrong"), 0o600) // as a failing drive would
	})
	left, _ := os.ReadDir(dir)
	if !fault.IsWriteFailure(err) || fault.NoteOf(err).Code != "read-back-differs" || len(left) > 0 {
		t.Errorf("got %v, and %v is left", err, left)
	}
}
