package cli

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/input/local"
	"rescate/internal/outcome/fault"
)

func papers(t *testing.T) (dir string) {
	dir = t.TempDir()
	for _, name := range []string{"a.txt", "b.txt"} {
		vaulttest.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(name), 0o600))
	}
	return dir
}

func TestLockingAsksTwiceAndWarnsOfAShortPassphrase(t *testing.T) {
	dir, out := papers(t), filepath.Join(t.TempDir(), "papers.ZIP.age")
	for _, test := range []struct {
		dir, out string
		answers  []string
		status   int
		want     string
	}{
		{dir, out + ".txt", nil, 2, "does not end in .zip.age"},
		{t.TempDir(), out, nil, 2, "no files to lock"},
		{dir, out, []string{"a", "b"}, 2, "differ"},
		{dir, out, []string{""}, 2, "is empty"},
		{dir, out, []string{"a", "a"}, 0, "fewer than 12 characters"},
		{dir, out, nil, 1, "exists already"},
	} {
		status, _, stderr := onTerminal(t, test.answers, "create", test.dir, test.out)
		if status != test.status || !strings.Contains(stderr, test.want) {
			t.Errorf("for %q: %d, %s", test.want, status, stderr)
		}
	}
}

func TestAFileThatGrowsDuringLockingLeavesNoResult(t *testing.T) {
	dir, target := papers(t), t.TempDir()
	var said strings.Builder
	env := Env{Stderr: &said, Prompt: func(context.Context, string) (string, error) {
		return "p", os.WriteFile(filepath.Join(dir, "a.txt"), []byte("a.txt, and more"), 0o600)
	}}
	status := Run(t.Context(), env, []string{"create", dir, filepath.Join(target, "a.zip.age")}, Create)
	left, _ := os.ReadDir(target)
	if status != 1 || len(left) > 0 || !strings.Contains(said.String(), "a.txt changed while") {
		t.Errorf("%d, %v, %s", status, left, &said)
	}
}

func TestEveryUnreadableDocumentIsNamed(t *testing.T) {
	dir := papers(t)
	var listing local.Listing
	vaulttest.Must(t, listing.Walk(dir, ""))
	vaulttest.Must(t, os.RemoveAll(dir))
	var said strings.Builder
	_, err := documentsIn(&Env{Stderr: &said, status: &statusLine{}}, &listing)
	if fault.NoteOf(err).Code != "not-all-readable" || strings.Count(said.String(), ".txt could not be read") != 2 {
		t.Errorf("%v, %s", err, &said)
	}
}
