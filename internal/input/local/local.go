// Package local reads the files and folders that a user names on this computer. It never writes.
package local

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/text/safename"
)

// ReadFailure words an error of reading name.
func ReadFailure(name string, err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return fault.Failed("read-failed", name, pathErr.Err)
	}
	return err
}

// A File is a file on disk, by its path. It is open only while it is being read,
// so that a million of them need no million descriptors.
type File string

// ReadAt implements [io.ReaderAt].
func (f File) ReadAt(p []byte, offset int64) (int, error) {
	file, err := os.Open(string(f))
	if err != nil {
		return 0, ReadFailure(string(f), err)
	}
	defer file.Close()
	n, err := file.ReadAt(p, offset)
	return n, ReadFailure(string(f), err)
}

// ModTime returns when the file was last changed, or zero.
func (f File) ModTime() time.Time {
	info, err := os.Stat(string(f))
	if err != nil {
		return time.Time{}
	}
	return info.ModTime()
}

// A Listing is the files under some paths.
type Listing struct {
	Sources  []vault.Source
	Modified []time.Time // of each source
	Skipped  []vault.Note
	// Named holds the sources that the user gave by themselves, and not within a folder.
	Named map[string]bool
	// Unreadable is the first failure to read among Skipped, if there is one.
	Unreadable error
	// EmptyFolders are those that no source's name implies.
	EmptyFolders []string

	keepsSealedLinks bool
}

// List lists the files and folders that a user named. A folder's files are
// named from the folder down. Files are named alone, unless they come from
// different folders, which then keep their companions apart.
func List(paths ...string) (*Listing, error) {
	absolute := make([]string, len(paths))
	folders := map[string]bool{}
	for i, name := range paths {
		var err error
		absolute[i], err = filepath.Abs(name)
		if err != nil {
			return nil, err
		}
		folders[filepath.Dir(absolute[i])] = true
	}

	listing := &Listing{Named: map[string]bool{}, keepsSealedLinks: true}
	labels := folderLabels{byPath: map[string]string{}}
	listed := map[string]bool{}
	for i, name := range paths {
		info, err := os.Stat(name)
		if err != nil {
			return nil, ReadFailure(name, err)
		}
		if listed[absolute[i]] {
			continue
		}
		listed[absolute[i]] = true
		switch {
		case info.IsDir():
			err = listing.Walk(name, labels.of(absolute[i]))
		case len(folders) > 1:
			label := labels.of(filepath.Dir(absolute[i]))
			err = listing.add(name, label+"/"+info.Name(), info)
		default:
			err = listing.add(name, info.Name(), info)
		}
		if err != nil {
			return nil, ReadFailure(name, err)
		}
		if !info.IsDir() {
			listing.Named[listing.Sources[len(listing.Sources)-1].Name] = true
		}
	}
	return listing, nil
}

// CheckUnchanged fails if one of the sources with these names has been saved anew since it was listed.
func (l *Listing) CheckUnchanged(names map[string]bool) error {
	for i, source := range l.Sources {
		file, isOnDisk := source.Data.(File)
		if !isOnDisk || !names[source.Name] {
			continue
		}
		info, err := os.Stat(string(file))
		if err != nil || info.Size() != source.Size || !info.ModTime().Equal(l.Modified[i]) {
			return fault.Failed("changed-while-read", source.Name)
		}
	}
	return nil
}

// Folder returns where a source lies on the disk, or nothing for a pipe.
func (l *Listing) Folder(source int) string {
	file, isOnDisk := l.Sources[source].Data.(File)
	if !isOnDisk {
		return ""
	}
	folder, _ := filepath.Abs(filepath.Dir(string(file))) // List has made such a path
	return folder
}

// folderLabels names each folder by its last step, with a number where two would be the same.
type folderLabels struct {
	namer  safename.Namer
	byPath map[string]string
}

func (f *folderLabels) of(folder string) string {
	if f.byPath[folder] == "" {
		f.byPath[folder] = f.namer.Claim(filepath.Base(folder))
	}
	return f.byPath[folder]
}

// add reads a pipe at once, because a pipe cannot be read by range.
func (l *Listing) add(file, name string, info fs.FileInfo) error {
	if len(l.Sources) == limit.Files {
		return fault.TooLarge("too-many-files", limit.Files)
	}
	source := vault.Source{Name: name, Size: info.Size(), Data: File(file)}
	if !input.IsFile(info.Mode()) {
		data, err := ReadSmall(file, limit.InMemory)
		if err != nil {
			return err
		}
		source.Size = int64(len(data))
		source.Data = bytes.NewReader(data)
	}
	l.Sources = append(l.Sources, source)
	l.Modified = append(l.Modified, info.ModTime())
	return nil
}

// Walk adds the files under dir, named from prefix down. It follows links to
// files but not to folders, and notes whatever it passes over.
func (l *Listing) Walk(dir, prefix string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return ReadFailure(dir, err)
	}
	if len(entries) == 0 && prefix != "" {
		l.EmptyFolders = append(l.EmptyFolders, prefix)
	}
	for _, entry := range entries {
		err := l.addEntry(entry, filepath.Join(dir, entry.Name()), path.Join(prefix, entry.Name()))
		if vault.KindOf(err) == vault.TooLarge {
			return err
		}
		if err != nil {
			l.Skipped = append(l.Skipped, fault.NoteOf(err))
			l.Unreadable = cmp.Or(l.Unreadable, err)
		}
	}
	return nil
}

func (l *Listing) addEntry(entry fs.DirEntry, file, name string) error {
	info, err := os.Stat(file)
	isLink := entry.Type() == fs.ModeSymlink
	switch {
	case err != nil && !isLink:
		return ReadFailure(file, err)
	case entry.IsDir():
		return l.Walk(file, name)
	case err == nil && input.IsFile(info.Mode()):
		return l.add(file, name, info)
	}
	var target string
	if l.keepsSealedLinks {
		target, _ = os.Readlink(file) // anything but a link has none
	}
	if isSealed(target) {
		link := input.Link{Reader: strings.NewReader(target)}
		l.Sources = append(l.Sources, vault.Source{Name: name, Size: link.Size(), Data: link})
		l.Modified = append(l.Modified, time.Time{})
		return nil
	}
	l.Skipped = append(l.Skipped, fault.Note("skipped-special", name))
	return nil
}

// isSealed reports whether a link's target may be ciphertext in base64, as in an encrypted folder.
func isSealed(target string) bool {
	const shortest = 44 // a nonce, a tag and one byte
	return len(target) >= shortest && !strings.ContainsAny(target, `/\. `)
}

// ReadSmall reads a whole file or pipe of at most most bytes.
func ReadSmall(name string, most int64) ([]byte, error) {
	file, err := os.Open(name)
	if err != nil {
		return nil, ReadFailure(name, err)
	}
	defer file.Close()
	return ReadAtMost(file, name, most)
}

// ReadAtMost reads r to its end, which must come within most bytes.
func ReadAtMost(r io.Reader, name string, most int64) ([]byte, error) {
	data, err := io.ReadAll(io.LimitReader(r, most+1))
	if int64(len(data)) > most {
		return nil, fault.TooLarge("file-too-large", name, float64(most)/(1<<20))
	}
	return data, ReadFailure(name, err)
}
