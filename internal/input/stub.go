package input

import (
	"io"
	"path"
	"strings"

	"rescate/internal/input/zipfile"
)

// withoutStub returns the ZIP at the end of a self-extractor, or else the file as it is.
// Only a file's end shows such a ZIP. So among many files, it looks only at those that end in .exe.
func (s *Set) withoutStub(file *File, among int) *File {
	isNamed := file.Wrapper == nil && strings.EqualFold(path.Ext(file.Name), ".exe")
	if !s.areFew(among) && !isNamed || file.isPart || file.rootOf != nil {
		return file
	}
	if file.ReadHead() != nil || file.IsWrapped() || s.isVault(file.Head()) {
		return file
	}
	if !file.AffordsACloseLook(1) {
		return file
	}
	directory := zipfile.Find(file.Stream())
	if directory == nil || directory.Start == 0 {
		return file
	}
	archive := io.NewSectionReader(file, directory.Start, file.Size-directory.Start)
	return assembled(file, archive, &Assembly{Pieces: []*File{file}, Stub: directory.Start})
}

// IsProgram reports whether a file starts as a program or a script does.
func (f *File) IsProgram() bool {
	return f.StartsWith("MZ") || f.StartsWith("\x7fELF") || f.StartsWith("\xcf\xfa\xed\xfe") || f.StartsWith("#!")
}
