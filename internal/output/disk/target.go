package disk

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"sync"
	"time"

	"rescate/internal/outcome/fault"
	"rescate/internal/text/safename"
)

const mostNamesakes = 10_000

// A Target is a folder to extract into. Nothing that it writes leaves it,
// replaces anything, or follows a link that lay there already.
type Target struct {
	root    string
	mu      sync.Mutex
	folders map[string]string // wanted path → the real folder that stands for it
}

// NewTarget makes the folder if need be.
func NewTarget(dir string) (*Target, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, Failure(dir, err)
	}
	return &Target{root: dir, folders: map[string]string{".": dir}}, nil
}

// Write has write fill the file at a path from [safename.Plan]. It reads the file back, and returns the
// path that the file got, which is numbered if something had its name.
func (t *Target) Write(name string, modified time.Time, write func(io.Writer) error) (string, error) {
	t.mu.Lock()
	dir, err := t.folder(path.Dir(name))
	t.mu.Unlock()
	if err != nil {
		return "", err
	}
	wanted := filepath.Join(dir, path.Base(name))
	written, err := writeThenName(wanted, modified, mostNamesakes, andReadBack(wanted, write))
	if err != nil {
		return "", err
	}
	relative, err := filepath.Rel(t.root, written)
	return filepath.ToSlash(relative), err
}

func (t *Target) folder(wanted string) (string, error) {
	if dir, made := t.folders[wanted]; made {
		return dir, nil
	}
	parent, err := t.folder(path.Dir(wanted))
	if err != nil {
		return "", err
	}
	for n := 1; n <= mostNamesakes; n++ {
		dir := filepath.Join(parent, safename.Numbered(path.Base(wanted), n))
		if err := os.Mkdir(dir, 0o700); err != nil && !errors.Is(err, fs.ErrExist) {
			return "", Failure(dir, err)
		}
		if info, err := os.Lstat(dir); err == nil && info.Mode().Type() == fs.ModeDir {
			t.folders[wanted] = dir
			return dir, nil
		}
	}
	return "", fault.Failed("exists", wanted)
}

// Sync makes the names of all that was written durable.
func (t *Target) Sync() {
	for _, dir := range t.folders {
		SyncDir(dir)
	}
}
