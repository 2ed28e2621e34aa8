package stick

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/input/container"
	"rescate/internal/kit/release"
	"rescate/internal/outcome/fault"
)

// OwnParts sorts what lies in a stick's folder. It returns the paths that may hold vaults
// and the names of earlier sticks, and leaves out Rescate's own files. For any other path it returns that path.
func OwnParts(dir string) (paths, earlier []string) {
	entries, err := os.ReadDir(dir)
	if err != nil || VaultPaths(dir) == nil || filepath.Base(dir) == programDir {
		return []string{dir}, nil
	}
	for _, entry := range entries {
		name := entry.Name()
		switch {
		case strings.HasPrefix(name, earlierPrefix) && IsStick(filepath.Join(dir, name)):
			earlier = append(earlier, filepath.Join(dir, name))
		case name == vaultsDir || name == release.Page || !slices.Contains(topLevel, name):
			paths = append(paths, filepath.Join(dir, name))
		}
	}
	return paths, earlier
}

// ChangedVaults checks each stick whose folder of vaults holds one of paths.
// It names the vaults' files that do not match their checksums, because a new stick would give them new checksums.
func ChangedVaults(ctx context.Context, paths []string) (notes []vault.Note) {
	isChecked := map[string]bool{}
	for _, each := range paths {
		dir := stickAround(each)
		if dir == "" || isChecked[dir] {
			continue
		}
		isChecked[dir] = true
		survey, err := Examine(ctx, dir)
		if err != nil {
			continue // it was cancelled, and the next step will find that out
		}
		for _, file := range survey.vaultFiles {
			if file.isLooseRotted() {
				notes = append(notes, fault.Note("stick-source-changed", filepath.Join(dir, file.name)))
			}
		}
	}
	return notes
}

// PageAround returns what the page says, if path lies in a stick's folder of vaults. Otherwise it returns nil.
func PageAround(path string) *container.Kit {
	dir := stickAround(path)
	if dir == "" {
		return nil
	}
	return listFiles(dir).kit()
}

// stickAround returns the stick whose folder of vaults holds a path, or "".
func stickAround(name string) string {
	name, _ = filepath.Abs(name) // after a failure, name is empty and no stick is found
	for ; name != filepath.Dir(name); name = filepath.Dir(name) {
		if filepath.Base(name) == vaultsDir && IsStick(filepath.Dir(name)) {
			return filepath.Dir(name)
		}
	}
	return ""
}
