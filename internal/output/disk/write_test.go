package disk

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
)

var errNotAuthentic = errors.New("not authentic")

func writing(content string) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, content)
		return err
	}
}

func put(t *testing.T, name, content string) {
	t.Helper()
	vaulttest.Must(t, os.WriteFile(name, []byte(content), 0o644))
}

// wantTree compares every file and link under dir, hidden ones too, with a list such as "a=1 b/c=2 link@".
func wantTree(t *testing.T, dir, want string) {
	t.Helper()
	var found []string
	err := fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || entry.IsDir():
		case entry.Type() == fs.ModeSymlink:
			found = append(found, name+"@")
		default:
			content, _ := os.ReadFile(filepath.Join(dir, name))
			found = append(found, name+"="+string(content))
		}
		return err
	})
	vaulttest.Must(t, err)
	if got := fmt.Sprint(found); got != "["+want+"]" {
		t.Errorf("got %s, want [%s]", got, want)
	}
}

func wantCode(t *testing.T, err error, code string) {
	t.Helper()
	if err == nil || fault.NoteOf(err).Code != code {
		t.Errorf("got %v, want %s", err, code)
	}
}

func TestANewFileNeverReplacesAnything(t *testing.T) {
	dir := t.TempDir()
	put(t, filepath.Join(dir, "file"), "old")
	vaulttest.Must(t, os.Mkdir(filepath.Join(dir, "folder"), 0o700))
	vaulttest.Must(t, os.Symlink("nowhere", filepath.Join(dir, "link")))
	for _, taken := range []string{"file", "folder", "link"} {
		wantCode(t, StreamNew(filepath.Join(dir, taken), writing("new")), "exists")
		wantCode(t, WriteNewFolder(filepath.Join(dir, taken), func(string) error { return nil }), "exists")
	}
	wantTree(t, dir, "file=old link@")
}

func TestANameThatIsTakenDuringTheWriteIsLeftAlone(t *testing.T) {
	dir := t.TempDir()
	name := filepath.Join(dir, "file")
	err := StreamNew(name, func(w io.Writer) error {
		put(t, name, "theirs")
		return writing("ours")(w)
	})
	wantCode(t, err, "exists")

	folder := filepath.Join(dir, "folder")
	err = WriteNewFolder(folder, func(staging string) error {
		put(t, filepath.Join(staging, "inner"), "ours")
		return os.Mkdir(folder, 0o700)
	})
	wantCode(t, err, "exists")
	wantTree(t, dir, "file=theirs")
}

func TestAFileHasNoNameUntilItIsWholeAndIsPrivate(t *testing.T) {
	name := filepath.Join(t.TempDir(), "file")
	err := WriteNew(name, func(file *os.File) error {
		if Exists(name) {
			t.Error("the name came first")
		}
		return writing("secret")(file)
	})
	vaulttest.Must(t, err)
	info, err := os.Stat(name)
	if err != nil || info.Mode() != 0o600 {
		t.Errorf("got %v, %v", info, err)
	}
	wantTree(t, filepath.Dir(name), "file=secret")
}

func TestAFailedWriteLeavesNothing(t *testing.T) {
	dir := t.TempDir()
	failing := func(w io.Writer) error {
		_, _ = w.Write(make([]byte, 1<<20))
		return errNotAuthentic
	}
	target, err := NewTarget(dir)
	vaulttest.Must(t, err)
	_, targetErr := target.Write("a", time.Time{}, failing)
	fileErr := StreamNew(filepath.Join(dir, "b"), failing)
	folderErr := WriteNewFolder(filepath.Join(dir, "c"), func(staging string) error {
		put(t, filepath.Join(staging, "inner"), "plaintext")
		return errNotAuthentic
	})
	for _, err := range []error{targetErr, fileErr, folderErr} {
		if !errors.Is(err, errNotAuthentic) || fault.IsWriteFailure(err) {
			t.Errorf("got %v", err)
		}
	}
	wantTree(t, dir, "")
}

func TestAMissingFolderIsAWriteFailure(t *testing.T) {
	err := StreamNew(filepath.Join(t.TempDir(), "absent", "file"), writing(""))
	if !fault.IsWriteFailure(err) {
		t.Errorf("got %v", err)
	}
}

func TestATargetNumbersNamesakesAndFollowsNoLink(t *testing.T) {
	dir, outside := t.TempDir(), t.TempDir()
	put(t, filepath.Join(outside, "victim"), "untouched")
	put(t, filepath.Join(dir, "a.txt"), "old")
	put(t, filepath.Join(dir, "plain"), "old")
	vaulttest.Must(t, os.Symlink(outside, filepath.Join(dir, "out")))
	vaulttest.Must(t, os.Symlink(filepath.Join(outside, "victim"), filepath.Join(dir, "victim")))
	target, err := NewTarget(dir)
	vaulttest.Must(t, err)
	modified := time.Date(2019, 5, 4, 3, 2, 1, 0, time.UTC)
	for name, want := range map[string]string{
		"a.txt": "a (2).txt", "victim": "victim (2)", "out/victim": "out (2)/victim", "plain/b": "plain (2)/b",
	} {
		savedAs, err := target.Write(name, modified, writing("new"))
		if err != nil || savedAs != want {
			t.Fatalf("%s is saved as %s, %v", name, savedAs, err)
		}
		info, err := os.Stat(filepath.Join(dir, savedAs))
		if err != nil || !info.ModTime().Equal(modified) {
			t.Errorf("%s: %v, %v", name, info, err)
		}
	}
	wantTree(t, outside, "victim=untouched")
	wantTree(t, dir,
		"a (2).txt=new a.txt=old out@ out (2)/victim=new plain=old plain (2)/b=new victim@ victim (2)=new")
}

func TestWritersThatRaceForOneNameAllKeepTheirFile(t *testing.T) {
	dir := t.TempDir()
	target, err := NewTarget(dir)
	vaulttest.Must(t, err)
	var writers sync.WaitGroup
	for i := range 20 {
		writers.Go(func() {
			savedAs, err := target.Write("same", time.Time{}, writing(fmt.Sprint(i)))
			content, _ := os.ReadFile(filepath.Join(dir, savedAs))
			if err != nil || string(content) != fmt.Sprint(i) {
				t.Errorf("writer %d finds %q in %s, %v", i, content, savedAs, err)
			}
		})
	}
	writers.Wait()
	if entries, _ := os.ReadDir(dir); len(entries) != 20 {
		t.Errorf("%d files", len(entries))
	}
}
