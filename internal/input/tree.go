package input

import (
	"maps"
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
	// OwnsAll, if set, reports whether all that lies in a root's folder is the vault's, whatever its name.
	OwnsAll func(root *File) bool
	// IsStray, if set, reports whether a file that the vault owns by its place is not one that the app wrote.
	IsStray func(file *File) bool
	// Groups, if set, finds vaults that no single file shows, among the files that no vault owns.
	// The first file of each group becomes its root, and the others its parts.
	Groups func(files []*File, isVault func(head []byte) bool) [][]*File
	// InnerPath is where the app puts the root, if that is deeper than the folder that users know as the vault.
	InnerPath string
	// RootNames are the usual names of a root, the best first. Such a file is read before its neighbours.
	RootNames []string
	// KeepsNames is set where the names and places of a vault's files are part of what it stores.
	KeepsNames bool
}

// A root is the folder of one vault.
type root struct {
	tree   *Tree
	folder string
}

func (s *Set) findRoots(files []*File) {
	for _, file := range files {
		if file.isPart || file.ReadHead() != nil {
			continue
		}
		at := slices.IndexFunc(s.trees, func(tree *Tree) bool { return tree.IsRoot(file) })
		if at < 0 {
			continue
		}
		// A root that was found a moment ago may own it.
		if _, file.isPart = s.ownerOf(file); !file.isPart {
			s.addRoot(file, s.trees[at])
		}
	}
}

func (s *Set) findGroups(files []*File) {
	isTaken := func(file *File) bool { return file.isPart || file.rootOf != nil || isFinderMetadata(file) }
	for _, tree := range s.trees {
		if tree.Groups == nil {
			continue
		}
		for _, group := range tree.Groups(slices.DeleteFunc(slices.Clone(files), isTaken), s.isVault) {
			group[0].rootOf = tree
			s.parts[root{tree, group[0].Dir()}] = group[1:]
			for _, part := range group[1:] {
				part.isPart = true
			}
		}
	}
}

func (s *Set) addRoot(file *File, tree *Tree) {
	file.rootOf = tree
	folder := file.Dir()
	if !slices.Contains(s.roots[folder], tree) {
		s.roots[folder] = append(s.roots[folder], tree)
	}
	if tree.OwnsAll != nil && tree.OwnsAll(file) {
		s.ownsAll[root{tree, folder}] = true
	}
}

// inScanOrder groups files from the outermost folder inwards. At each depth, those with a root's name come first.
func (s *Set) inScanOrder(files []*File) (groups [][]*File) {
	var rootNames []string
	for _, tree := range s.trees {
		rootNames = append(rootNames, tree.RootNames...)
	}
	byTurn := map[int][]*File{}
	for _, file := range files {
		rank := slices.Index(rootNames, file.Base())
		if rank < 0 {
			rank = len(rootNames)
		}
		turn := strings.Count(file.Name, "/")*(len(rootNames)+1) + rank
		byTurn[turn] = append(byTurn[turn], file)
	}
	for _, turn := range slices.Sorted(maps.Keys(byTurn)) {
		groups = append(groups, byTurn[turn])
	}
	return groups
}

// ownerOf returns the nearest vault above a file that owns it.
func (s *Set) ownerOf(file *File) (owner root, found bool) {
	if file.rootOf != nil || len(s.roots) == 0 {
		return root{}, false
	}
	for folder := file.Dir(); ; folder = path.Dir(folder) {
		for _, tree := range s.roots[folder] {
			if s.ownsAll[root{tree, folder}] || tree.Owns(file, strings.TrimPrefix(file.Name, folder+"/")) {
				return root{tree, folder}, true
			}
		}
		if folder == path.Dir(folder) {
			return root{}, false
		}
	}
}

// groupParts runs after everything is unwrapped, because a root may have been inside a wrapping.
func (s *Set) groupParts() {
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

// CommonFolder returns the deepest folder that holds all of some slash-separated paths.
func CommonFolder(paths []string) string {
	folder := path.Dir(paths[0])
	for _, each := range paths {
		for folder != path.Dir(folder) && !strings.HasPrefix(each, folder+"/") {
			folder = path.Dir(folder)
		}
	}
	return folder
}
