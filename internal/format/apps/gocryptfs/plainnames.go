package gocryptfs

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"rescate/internal/format/shared/cloud"
	"rescate/internal/input"
)

// A plainFinder finds folders that have plain names and no conf. Two bytes are all that marks one
// of their files, and other files have those by chance. So it goes by what most of a folder holds.
type plainFinder struct{ isVault func(head []byte) bool }

func plainFolders(files []*input.File, isVault func(head []byte) bool) [][]*input.File {
	const deepest, longestPath = 8, 4096
	files = slices.DeleteFunc(files, func(file *input.File) bool { return len(file.Name) > longestPath })
	return plainFinder{isVault}.find(files, deepest)
}

func (f plainFinder) find(files []*input.File, depth int) (groups [][]*input.File) {
	sealed := slices.DeleteFunc(slices.Clone(files), func(file *input.File) bool { return !looksSealed(file) })
	if depth == 0 || !f.isEvidence(sealed) {
		return nil
	}
	folder := commonFolder(sealed)
	var own []*input.File
	telling := 0
	below := map[string][]*input.File{}
	for _, file := range files {
		relative, isInside := strings.CutPrefix(file.Name, folder+"/")
		if !isInside && folder != "." {
			continue
		}
		if file.Size > 0 && !cloud.IsClutter(file.Base()) {
			telling++
		}
		if file != sealed[0] && !f.isOfAnother(file) {
			own = append(own, file)
		}
		if step, _, isDeeper := strings.Cut(relative, "/"); isDeeper {
			below[step] = append(below[step], file)
		}
	}
	if 2*len(sealed) > telling {
		return [][]*input.File{slices.Insert(own, 0, sealed[0])}
	}
	for _, step := range slices.Sorted(maps.Keys(below)) {
		groups = append(groups, f.find(below[step], depth-1)...)
	}
	return groups
}

// isEvidence wants two files that are not copies of each other, and one that no other format would take.
func (f plainFinder) isEvidence(sealed []*input.File) bool {
	isDifferent := func(file *input.File) bool {
		return !bytes.Equal(file.Head()[:headerSize], sealed[0].Head()[:headerSize])
	}
	isUnclaimed := func(file *input.File) bool { return !f.isVault(file.Head()) }
	return slices.ContainsFunc(sealed, isDifferent) && slices.ContainsFunc(sealed, isUnclaimed)
}

func (f plainFinder) isOfAnother(file *input.File) bool {
	return !looksSealed(file) && (f.isVault(file.Head()) || file.IsWrapped())
}

func commonFolder(files []*input.File) string {
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = file.Name
	}
	return input.CommonFolder(names)
}
