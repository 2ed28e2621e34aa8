package stick

import (
	"cmp"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/input/container"
	"rescate/internal/input/local"
	"rescate/internal/kit/cards"
	"rescate/internal/kit/release"
	"rescate/internal/output/disk"

	"golang.org/x/text/unicode/norm"
)

// IsStick reports whether dir is the top of a stick.
func IsStick(dir string) bool {
	return disk.Exists(filepath.Join(dir, sumsName)) || disk.Exists(filepath.Join(dir, readMeName))
}

// VaultPaths returns the paths that hold a stick's vaults. dir is the stick, or the stick's folder of programs.
// For any other folder it returns nothing.
func VaultPaths(dir string) (paths []string) {
	if filepath.Base(dir) == programDir {
		dir = filepath.Dir(dir)
	}
	for _, name := range []string{vaultsDir, release.Page} {
		if path := filepath.Join(dir, name); IsStick(dir) && disk.Exists(path) {
			paths = append(paths, path)
		}
	}
	return paths
}

// files lists the files on a stick. Their names are composed (NFC), because macOS decomposes names.
type files struct {
	names  []string
	byName map[string]vault.Source
	vaults []vault.Source
}

// kit returns what the page holds, which is nothing for a plain page or one that cannot be read.
func (f files) kit() *container.Kit {
	if page, found := f.byName[release.Page]; found {
		packed, _ := container.Read(page.Data, page.Size) // verify reports that
		return cmp.Or(packed, &container.Kit{})
	}
	return &container.Kit{}
}

func listFiles(dir string) files {
	present := files{byName: map[string]vault.Source{}}
	for _, top := range topLevel {
		listing, err := local.List(filepath.Join(dir, top))
		if err != nil {
			continue // the checksums show what is missing
		}
		if top == vaultsDir {
			present.vaults = listing.Sources
		}
		for _, source := range listing.Sources {
			name := norm.NFC.String(source.Name)
			present.names = append(present.names, name)
			present.byName[name] = source
		}
	}
	return present
}

func isHidden(name string) bool { return strings.HasPrefix(path.Base(name), ".") }

// Holds reports whether name lies in the folder dir, by whatever path or link. The file name need not exist.
func Holds(dir, name string) bool {
	wanted, err := os.Stat(dir)
	isIt := func(folder string) bool {
		info, statErr := os.Stat(folder)
		return statErr == nil && os.SameFile(info, wanted)
	}
	return err == nil && slices.ContainsFunc(foldersAround(name), isIt)
}

// IsOnAStick reports whether name lies in the folder of any stick.
func IsOnAStick(name string) bool {
	hasInstructions := func(folder string) bool {
		return disk.Exists(filepath.Join(folder, sumsName)) && disk.Exists(filepath.Join(folder, readMeName))
	}
	return slices.ContainsFunc(foldersAround(name), hasInstructions)
}

// foldersAround returns the folders above name, the nearest first.
func foldersAround(name string) (folders []string) {
	name, _ = filepath.Abs(name) // after a failure, name is empty and has no folders
	if folder, err := filepath.EvalSymlinks(filepath.Dir(name)); err == nil {
		name = filepath.Join(folder, filepath.Base(name))
	}
	for name != filepath.Dir(name) {
		name = filepath.Dir(name)
		folders = append(folders, name)
	}
	return folders
}

// HasCards reports whether the stick in dir has a seal.
func HasCards(dir string) bool {
	return slices.ContainsFunc(listFiles(dir).names, func(name string) bool {
		_, isSeal := cards.SetOf(name)
		return isSeal
	})
}
