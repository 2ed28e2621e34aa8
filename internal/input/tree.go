package input

import (
	"path"
	"slices"
	"strings"
)

// A Tree describes vaults that are whole folders. The files that such a vault
// owns are not unwrapped, and are offered to no other format.
type Tree struct {
	// IsRoot reports whether a file makes its folder a vault.
	IsRoot func(file *File) bool
	// Owns reports whether a file belongs to the vault, given its path from the
	// vault's folder. It should go by that path where it can, which spares a
	// read. Calls may overlap.
	Owns func(file *File, relative string) bool
}

// A root is the folder of one vault.
type root struct {
	tree   *Tree
	folder string
}

func (s *Set) findRoots(files []*File) {
	for _, file := range files {
		for _, tree := range s.trees {
			if file.isPart || !tree.IsRoot(file) {
				continue
			}
			file.isRoot = true
			folder := file.Dir()
			if !slices.Contains(s.roots[folder], tree) {
				s.roots[folder] = append(s.roots[folder], tree)
			}
		}
	}
}

// ownerOf returns the nearest vault above a file that owns it.
func (s *Set) ownerOf(file *File) (owner root, found bool) {
	if file.isRoot || len(s.roots) == 0 {
		return root{}, false
	}
	for folder := file.Dir(); ; folder = path.Dir(folder) {
		for _, tree := range s.roots[folder] {
			if tree.Owns(file, strings.TrimPrefix(file.Name, folder+"/")) {
				return root{tree, folder}, true
			}
		}
		if folder == path.Dir(folder) {
			return root{}, false
		}
	}
}

// groupParts runs once all is unwrapped, for a root may have been inside a wrapping.
func (s *Set) groupParts() {
	s.parts = map[root][]*File{}
	for _, file := range s.Files {
		if owner, found := s.ownerOf(file); found {
			file.isPart = true
			s.parts[owner] = append(s.parts[owner], file)
		}
	}
}

// Parts returns the files of the vault whose root file is given. The caller must not change the slice.
func (s *Set) Parts(tree *Tree, rootFile *File) []*File {
	return s.parts[root{tree, rootFile.Dir()}]
}
