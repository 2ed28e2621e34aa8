package stick

import (
	"bytes"
	"context"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/kit/release"
	"rescate/internal/outcome/fault"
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
		Built:   fstest.MapFS{release.Page: {Data: []byte("page")}, release.Notices: {Data: []byte("notices")}},
		Vaults:  vaulttest.Files{"vault.sv": []byte("vault")}.Sources(),
		Confirm: func(context.Context, []vault.Source) error { return nil },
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

// savedMeanwhile is a vault that has other bytes after its first reading.
type savedMeanwhile struct{ reads int }

func (s *savedMeanwhile) ReadAt(p []byte, _ int64) (int, error) {
	s.reads++
	return copy(p, fmt.Sprint("save ", min(s.reads, 2))), nil
}

func TestAVaultThatIsSavedWhileItIsCopiedMakesNoStick(t *testing.T) {
	dir, content := t.TempDir(), smallContent()
	content.Vaults = []vault.Source{{Name: "vault.sv", Size: int64(len("save 1")), Data: &savedMeanwhile{}}}
	_, err := Make(t.Context(), dir, content, false)
	if err == nil || fault.NoteOf(err).Code != "changed-while-read" || len(describe(t, dir)) > 0 {
		t.Errorf("got %v, and %v", err, describe(t, dir))
	}
}

func TestTheInstructionsHaveNoControlCharacterOfTheNotes(t *testing.T) {
	content := smallContent()
	content.Label.Note = "one\x1b[2J\u202e\r\n\ttwo\rthree"
	var out bytes.Buffer
	vaulttest.Must(t, content.instructions(nil)[0].write(&out))
	if want := `one\x1b[2J\u202e` + "\r\n\ttwo" + `\x0dthree`; !strings.Contains(out.String(), want) {
		t.Errorf("got %q", out.String())
	}
}

func TestTheNoteOfAStickWithAPlainPageIsMissedToo(t *testing.T) {
	dir, content := t.TempDir(), smallContent()
	content.Label.Note = "Ask Marta.\nOr Wren."
	_, err := Make(t.Context(), dir, content, false)
	vaulttest.Must(t, err)
	vaulttest.Must(t, os.WriteFile(filepath.Join(dir, release.Page), []byte("page"), 0o600))
	made, err := Make(t.Context(), dir, smallContent(), true)
	if err != nil || len(made.Lacking) != 1 || made.Lacking[0].Args[0] != content.Label.Note {
		t.Errorf("got %+v, %v", made, err)
	}
}

func TestTheInstructionsNameOnlyTheProgramsThatAreThere(t *testing.T) {
	for name, absent := range map[string][]string{
		"":                          {"programs", "Windows", "macOS", "Linux", "chmod"},
		"rescate-linux-arm64":       {"Windows", ".exe", "macOS", "amd64"},
		"rescate-windows-amd64.exe": {"Linux", "macOS", "arm64", "chmod"},
	} {
		var programs []item
		if name != "" {
			programs = []item{{name: programDir + "/" + name}}
		}
		var out strings.Builder
		vaulttest.Must(t, smallContent().instructions(programs)[0].write(&out))
		isNamed := func(word string) bool { return strings.Contains(out.String(), word) }
		if !isNamed(name) || slices.ContainsFunc(append(absent, "[", "{"), isNamed) {
			t.Errorf("with %q:\n%s", name, out.String())
		}
	}
}
