// Package disk is all that the commands write to the file system. It never
// overwrites, and gives a file its name only once it is whole and synced.
package disk

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"rescate/internal/outcome/fault"
	"rescate/internal/text/safename"
)

// Failure words an error of writing to name, and leaves any of our own as it is.
func Failure(name string, err error) error {
	var pathErr *fs.PathError
	var linkErr *os.LinkError
	switch {
	case errors.As(err, &pathErr):
		return fault.Failed("write-failed", name, pathErr.Err)
	case errors.As(err, &linkErr):
		return fault.Failed("write-failed", name, linkErr.Err)
	}
	return err
}

// Exists reports whether anything has that name, even a link that leads nowhere.
func Exists(name string) bool {
	_, err := os.Lstat(name)
	return err == nil
}

// CheckNew fails if name is taken, or its folder is missing.
func CheckNew(name string) error {
	if Exists(name) {
		return fault.Failed("exists", name)
	}
	_, err := os.Stat(filepath.Dir(filepath.Clean(name)))
	return Failure(name, err)
}

// WriteNew has write fill a file, private to the user, that then appears as name.
func WriteNew(name string, write func(*os.File) error) error {
	if err := CheckNew(name); err != nil {
		return err
	}
	_, err := writeThenName(name, time.Time{}, 1, write)
	SyncDir(filepath.Dir(name))
	return err
}

// writeThenName tries up to attempts names, numbered after the first, and returns the one that was free.
func writeThenName(name string, modified time.Time, attempts int, write func(*os.File) error) (string, error) {
	file, discard, err := tempFile(filepath.Dir(name))
	if err != nil {
		return "", Failure(name, err)
	}
	defer discard()
	err = write(file)
	if err == nil {
		err = file.Sync()
	}
	err = cmp.Or(err, file.Close())
	if err != nil {
		return "", Failure(name, err)
	}
	if !modified.IsZero() {
		_ = os.Chtimes(file.Name(), modified, modified) // not every file system keeps times
	}
	for n := 1; n <= attempts; n++ {
		free := filepath.Join(filepath.Dir(name), safename.Numbered(filepath.Base(name), n))
		if err := place(file.Name(), free); !errors.Is(err, fs.ErrExist) {
			return free, Failure(free, err)
		}
	}
	return "", fault.Failed("exists", name)
}

// place prefers a link, which fails if the name is taken. FAT has no links.
func place(temporary, name string) error {
	err := os.Link(temporary, name)
	if err == nil || errors.Is(err, fs.ErrExist) {
		return err
	}
	if Exists(name) {
		return fs.ErrExist
	}
	return os.Rename(temporary, name)
}

// SyncDir makes a folder's names durable, on the systems that need and allow it.
func SyncDir(dir string) {
	if folder, err := os.Open(dir); err == nil {
		_ = folder.Sync()
		_ = folder.Close()
	}
}

// WriteNewFolder has write fill a folder that then appears as name.
func WriteNewFolder(name string, write func(dir string) error) error {
	name = filepath.Clean(name)
	if err := CheckNew(name); err != nil {
		return err
	}
	staging, discard, err := TempFolder(filepath.Dir(name))
	if err != nil {
		return Failure(name, err)
	}
	defer discard()
	if err := cmp.Or(write(staging), CheckNew(name)); err != nil {
		return Failure(name, err)
	}
	defer SyncDir(filepath.Dir(name))
	return Failure(name, os.Rename(staging, name))
}
