// Package input turns whatever the user gave into one set of named files with
// random access, looking inside archives and other harmless wrappings.
package input

import (
	"archive/zip"
	"bytes"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"rescate/core/vault"
	"rescate/internal/input/container"
	"rescate/internal/input/zipfile"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/memory"
)

// HeadSize is how much of a file is enough to tell its format.
const HeadSize = 256

// A File is a source, given by the user or found inside another.
type File struct {
	vault.Source
	Wrapper  *File // the file that this one was taken from, if any
	Wrapping Wrapping
	Stored   string // the name within an archive
	// IsPlainArchive is set for a ZIP that has been listed, and has no password.
	IsPlainArchive bool
	// HasLostText is set for pasted JSON whose strings may have lost spaces. That repairs ciphertext, but harms words.
	HasLostText bool
	// WithSpaces is the same JSON with less taken out, if that parses. It is not among the set's files.
	WithSpaces *File
	// Directory is set for a ZIP that has been listed.
	Directory *zipfile.Directory
	// LostFiles is set for a ZIP whose start or end is lost, perhaps with some of its members.
	LostFiles error
	// Assembly is set for a ZIP or a 7z that was not given as one file of its own.
	Assembly *Assembly

	listed *zip.FileHeader // what its ZIP says of it
	packed *container.File // what its kit says of it
	dated  *File           // whose date it has

	budget    atomic.Pointer[budget.Budget]
	isPaidFor atomic.Bool
	// expandsTooMuch rules it out as a vault. It may still be an attachment, which streams.
	expandsTooMuch bool

	rootOf  *Tree // if it makes its folder a vault
	isPart  bool  // some tree owns it
	once    sync.Once
	head    []byte
	headErr error
}

// FromBytes returns a file that is held in memory.
func FromBytes(name string, data []byte) *File {
	return &File{Source: vault.Source{Name: name, Size: int64(len(data)), Data: bytes.NewReader(data)}}
}

// DatedLike returns a file that has the date of another.
func DatedLike(source vault.Source, other *File) *File { return &File{Source: source, dated: other} }

// AsSource returns the file as a source from which [FileOf] gets it back, with its date and its archive's checksum.
func (f *File) AsSource() vault.Source {
	return vault.Source{Name: f.Name, Size: f.Size, Data: traceable{f.Data, f}}
}

type traceable struct {
	io.ReaderAt
	file *File
}

func (t traceable) ModTime() time.Time { return t.file.Modified() }

// FileOf returns the file that a source was made from, or else a new one.
func FileOf(source vault.Source) *File {
	if data, isTraceable := source.Data.(traceable); isTraceable {
		return data.file
	}
	return &File{Source: source}
}

// Base returns the file's name without its folder.
func (f *File) Base() string { return path.Base(f.Name) }

// Dir returns the file's folder.
func (f *File) Dir() string { return path.Dir(f.Name) }

// Head returns the first HeadSize bytes, all of a shorter file, or nothing of an unreadable one.
func (f *File) Head() []byte {
	if f.ReadHead() != nil {
		return nil
	}
	return f.head
}

// IsPart reports whether the file lies in a vault's folder and belongs to that vault: see [Tree].
func (f *File) IsPart() bool { return f.isPart }

// RootOf returns the tree whose root the file is, or nil.
func (f *File) RootOf() *Tree { return f.rootOf }

// Modified returns when the file was last changed, if its source knows.
func (f *File) Modified() time.Time {
	switch {
	case f.listed != nil:
		return f.listed.Modified
	case f.packed != nil:
		return f.packed.Modified
	case f.dated != nil:
		return f.dated.Modified()
	}
	if dated, isDated := f.Data.(interface{ ModTime() time.Time }); isDated {
		return dated.ModTime()
	}
	return time.Time{}
}

// A Link is the data of a source that is a symbolic link: its target, as text.
type Link struct{ *strings.Reader }

// IsLink reports whether the file is a symbolic link, whose content is its target.
func (f *File) IsLink() bool {
	_, isLink := f.Data.(Link)
	return isLink || f.listed != nil && f.listed.Mode()&fs.ModeSymlink != 0
}

// StartsWith reports whether the file can be read and begins with magic.
func (f *File) StartsWith(magic string) bool { return bytes.HasPrefix(f.Head(), []byte(magic)) }

// Fill reads len(p) bytes at offset. A range past the file's end is damage.
func (f *File) Fill(p []byte, offset int64) error {
	if offset < 0 || offset > f.Size-int64(len(p)) {
		return fault.Damaged("cut-short", f.Name)
	}
	if len(p) == 0 {
		return nil
	}
	n, err := f.Data.ReadAt(p, offset)
	switch {
	case n == len(p):
		return nil
	case fault.IsWorded(err):
		return err
	case err == nil:
		err = io.ErrUnexpectedEOF
	}
	return fault.Failed("read-failed", f.Name, err)
}

// ReadAt is [io.ReaderAt] with Fill's errors.
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	n := int(min(int64(len(p)), max(f.Size-offset, 0)))
	if n > 0 {
		if err := f.Fill(p[:n], offset); err != nil {
			return 0, err
		}
	}
	if n < len(p) {
		return n, io.EOF
	}
	return n, nil
}

// Stream returns a reader of the whole file.
func (f *File) Stream() *io.SectionReader { return io.NewSectionReader(f, 0, f.Size) }

// Prefix returns the first size bytes, or all of a shorter file.
func (f *File) Prefix(size int64) ([]byte, error) {
	data := make([]byte, min(size, f.Size))
	return data, f.Fill(data, 0)
}

// CheckFitsMemory refuses a file that is too large for ReadAll.
func (f *File) CheckFitsMemory() error {
	if f.Size > limit.InMemory {
		return fault.TooLarge("file-too-large", f.Name, limit.InMemory>>20)
	}
	return nil
}

// ReadAll returns the whole file, if there is room for it and its plaintext.
func (f *File) ReadAll() ([]byte, error) {
	if err := f.CheckFitsMemory(); err != nil {
		return nil, err
	}
	if err := memory.Check(2 * f.Size); err != nil {
		return nil, err
	}
	return f.Prefix(f.Size)
}

// Inside reports whether the file came out of a wrapping of that kind, at any depth.
func (f *File) Inside(wrapping Wrapping) bool {
	return f != nil && (f.Wrapping == wrapping || f.Wrapper.Inside(wrapping))
}

// IsOnAStick reports whether the file is in a kit, or in a folder with the name that a stick gives its vaults.
func (f *File) IsOnAStick() bool {
	return f.Inside(Kit) || slices.Contains(strings.Split(f.Original().Dir(), "/"), "vaults")
}

// Original returns the file as its owner kept it: still encoded or compressed,
// but out of any archive that held other files too.
func (f *File) Original() *File {
	for f.Wrapper != nil && f.Wrapping != ZIP && f.Wrapping != Kit && f.Wrapping != Email {
		f = f.Wrapper
	}
	return f
}

// Outermost returns the file that the user gave, which is this one or holds it.
func (f *File) Outermost() *File {
	for f.Wrapper != nil {
		f = f.Wrapper
	}
	return f
}

// ReadHead reads the start of the file, at most once, and says if that failed.
func (f *File) ReadHead() error {
	f.once.Do(func() {
		head := make([]byte, min(f.Size, HeadSize))
		f.headErr = f.Fill(head, 0)
		if f.headErr == nil {
			f.head = head
		}
	})
	return f.headErr
}

// IsFile reports whether a mode is that of a file with content. On Windows, Go calls OneDrive's files irregular.
func IsFile(mode fs.FileMode) bool { return (mode &^ fs.ModeIrregular).IsRegular() }
