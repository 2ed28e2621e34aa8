package inside

import (
	"context"
	"path"
	"slices"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/input"
)

// A Folder is one among an open vault's files that is a vault itself, as Cryptomator's are.
type Folder struct {
	Format string
	Prefix string // its path with a slash at the end, or nothing at the top
	Root   int    // the file that shows it, for [Vaults]

	tree *input.Tree
}

// Folders goes by names alone, so it decrypts nothing.
func Folders(outer *core.Opened) (folders []Folder) {
	for _, each := range detect.Formats {
		if each.Tree != nil {
			folders = append(folders, foldersOf(each.Name, each.Tree, outer.Files)...)
		}
	}
	return folders
}

// foldersOf looks for the best name of a root first. A lesser name may lie in each of a vault's subfolders too.
func foldersOf(format string, tree *input.Tree, files []vault.File) (folders []Folder) {
	isKnown := map[string]bool{}
	for rank, name := range tree.RootNames {
		var roots []Folder
		for i, file := range files {
			if prefix, base := path.Split(file.Path); base == name {
				roots = append(roots, Folder{format, prefix, i, tree})
			}
		}
		slices.SortStableFunc(roots, func(a, b Folder) int { return len(a.Prefix) - len(b.Prefix) })
		for _, root := range roots {
			if !isKnown[root.Prefix] && (rank == 0 || !liesInAny(root.Prefix, isKnown)) {
				isKnown[root.Prefix] = true
				folders = append(folders, root)
			}
		}
	}
	return folders
}

func liesInAny(name string, prefixes map[string]bool) bool {
	for at, letter := range name {
		if letter == '/' && prefixes[name[:at+1]] {
			return true
		}
	}
	return prefixes[""]
}

// folderWith returns the nearest vault's folder that a file is part of.
func folderWith(ctx context.Context, outer *core.Opened, index int) (nearest Folder, isPart bool) {
	file := outer.Files[index]
	for _, folder := range Folders(outer) {
		relative, isBelow := strings.CutPrefix(file.Path, folder.Prefix)
		if !isBelow || isPart && len(folder.Prefix) < len(nearest.Prefix) {
			continue
		}
		start := input.FromBytes(file.Path, headOf(ctx, file, input.HeadSize))
		if index == folder.Root || folder.tree.Owns(start, relative) {
			nearest, isPart = folder, true
		}
	}
	return nearest, isPart
}
