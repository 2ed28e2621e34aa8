// Package disk is all that the commands write to the file system. It never
// overwrites, and gives a file its name only once it is whole and synced.
package disk

import (
	"bufio"
	"errors"
	"io"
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
		return fault.WriteFailed(name, pathErr.Err)
	case errors.As(err, &linkErr):
		return fault.WriteFailed(name, linkErr.Err)
	}
	return err
}

// Exists reports whether anything has that name, even a link that leads nowhere.
func Exists(name string) bool {
	_, err := os.Lstat(name)
	return err == nil
}

// FreeName returns the first of name(1), name(2) and so on that nothing in dir has.
func FreeName(dir string, name func(n int) string) string {
	n := 1
	for Exists(filepath.Join(dir, name(n))) {
		n++
	}
	return name(n)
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

// StreamNew is WriteNew through a buffer, for a writer of many small pieces. It reads the file back.
func StreamNew(name string, write func(io.Writer) error) error {
	return WriteNew(name, andReadBack(name, func(w io.Writer) error { return Buffered(w, write) }))
}

// Buffered has write fill w through a buffer. After a failure, what is still in the buffer is dropped.
func Buffered(w io.Writer, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, 256<<10)
	if err := write(buffer); err != nil {
		return err
	}
	return buffer.Flush()
}

// writeThenName tries up to attempts names, numbered after the first, and returns the one that was free.
func writeThenName(name string, modified time.Time, attempts int, write func(*os.File) error) (string, error) {
	dir := filepath.Dir(name)
	file, discard, err := tempFile(dir)
	if err != nil {
		return "", Failure(name, err)
	}
	defer discard()
	if err := writeAndClose(file, write); err != nil {
		return "", Failure(name, err)
	}
	if !modified.IsZero() {
		_ = os.Chtimes(file.Name(), modified, modified) // not every file system keeps times
	}
	for n := 1; n <= attempts; n++ {
		numbered := filepath.Join(dir, safename.Numbered(filepath.Base(name), n))
		err := place(file.Name(), numbered)
		if !errors.Is(err, fs.ErrExist) {
			return numbered, Failure(numbered, err)
		}
	}
	return "", fault.Failed("exists", name)
}

func writeAndClose(file *os.File, write func(*os.File) error) error {
	defer file.Close() // after a failure; a second Close does no harm
	if err := write(file); err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	return file.Close()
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
	if err := write(staging); err != nil {
		return Failure(name, err)
	}
	if err := CheckNew(name); err != nil { // a rename would replace an empty folder
		return err
	}
	defer SyncDir(filepath.Dir(name))
	return Failure(name, os.Rename(staging, name))
}
