package core

import (
	"io"
	"io/fs"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// Sources lists the files of fsys. Each is opened only while it is being read.
// A file or a subfolder that cannot be listed becomes a source that cannot be read. [Detect] warns about such sources.
func Sources(fsys fs.FS) ([]vault.Source, error) {
	var sources []vault.Source
	err := fs.WalkDir(fsys, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil && name == "." {
			return err
		}
		if err == nil && !input.IsFile(entry.Type()) {
			return nil
		}
		if len(sources) == limit.Files {
			return fault.TooLarge("too-many-files", limit.Files)
		}
		var info fs.FileInfo
		if err == nil {
			info, err = entry.Info()
		}
		if err != nil {
			sources = append(sources, vault.Source{Name: name, Size: 1, Data: unreadable{err}})
			return nil
		}
		sources = append(sources, vault.Source{Name: name, Size: info.Size(), Data: fsFile{fsys, name}})
		return nil
	})
	return sources, err
}

type unreadable struct{ cause error }

func (u unreadable) ReadAt([]byte, int64) (int, error) { return 0, u.cause }

type fsFile struct {
	fsys fs.FS
	name string
}

func (f fsFile) ReadAt(p []byte, offset int64) (int, error) {
	file, err := f.fsys.Open(f.name)
	if err != nil {
		return 0, err
	}
	defer file.Close()
	if random, ok := file.(io.ReaderAt); ok {
		return random.ReadAt(p, offset)
	}
	if _, err := io.CopyN(io.Discard, file, offset); err != nil {
		return 0, err
	}
	return io.ReadFull(file, p)
}
