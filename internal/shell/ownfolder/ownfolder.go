// Package ownfolder keeps plaintext out of a vault's own folder, which is often synced to a cloud or copied whole.
package ownfolder

import (
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"rescate/core"
	"rescate/internal/detect"
	"rescate/internal/input"
	"rescate/internal/input/local"
	"rescate/internal/outcome/fault"
)

// Folders are those that a vault of several files lies in.
type Folders struct {
	vault   string
	names   map[string]map[string]bool // by folder: the names in it that are the vault's
	bundles []string                   // the one that users know as the vault, if its files lie deeper
}

// Of returns a vault's folders, given where each of its files lies. pathOf returns nothing for a file that is nowhere.
func Of(v *core.Vault, pathOf func(file *input.File) string) Folders {
	f := Folders{vault: v.Info.Name, names: map[string]map[string]bool{}}
	tree := detect.FormatNamed(v.Info.Format).Tree
	var paths []string
	for _, source := range v.Sources() {
		if file := input.FileOf(source); file.Wrapper == nil && pathOf(file) != "" {
			paths = append(paths, pathOf(file))
		}
	}
	if tree == nil || len(paths) < 2 {
		return f
	}
	top := input.CommonFolder(paths)
	for _, name := range paths {
		for ; name != top && name != path.Dir(name); name = path.Dir(name) {
			if f.names[path.Dir(name)] == nil {
				f.names[path.Dir(name)] = map[string]bool{}
			}
			f.names[path.Dir(name)][path.Base(name)] = true
		}
	}
	if outer, isInside := strings.CutSuffix(top, "/"+tree.InnerPath); isInside && tree.InnerPath != "" {
		f.bundles = []string{outer}
	}
	return f
}

// isOwn tells a vault's own folder from one such as Downloads, in which its files lie among many others.
func (f Folders) isOwn(folder string, entries []string) bool {
	own := 0
	for _, entry := range entries {
		if f.names[folder][entry] {
			own++
		}
	}
	return own > 0 && 2*own >= len(entries) || slices.Contains(f.bundles, folder)
}

// CheckPicked refuses a folder that a browser has picked, of which only the name and some entries are known.
func (f Folders) CheckPicked(name string, entries []string) error {
	for _, folder := range slices.AppendSeq(slices.Clone(f.bundles), maps.Keys(f.names)) {
		hasItsName := path.Base(folder) == name || folder == "." // files that were dropped loose have no folder
		if hasItsName && f.isOwn(folder, entries) {
			return fault.Usage("inside-vault", name, f.vault)
		}
	}
	return nil
}

// CheckOnDisk refuses a path, which need not exist, if it lies in one of a vault's own folders.
func CheckOnDisk(v *core.Vault, target string) error {
	resolved := resolver{}
	f := Of(v, func(file *input.File) string {
		name, isOnDisk := file.Data.(local.File)
		if !isOnDisk {
			return ""
		}
		return path.Join(resolved.folder(filepath.Dir(string(name))), filepath.Base(string(name)))
	})
	for folder := resolved.folder(target); folder != path.Dir(folder); folder = path.Dir(folder) {
		mayBeOwn := f.names[folder] != nil || slices.Contains(f.bundles, folder)
		if mayBeOwn && f.isOwn(folder, namesIn(folder)) {
			return fault.Usage("inside-vault", target, f.vault)
		}
	}
	return nil
}

// A resolver gives each folder one spelling: absolute, with slashes, and through no link.
type resolver map[string]string

func (r resolver) folder(name string) string {
	if r[name] != "" {
		return r[name]
	}
	absolute, _ := filepath.Abs(name) // a failure shows when it is written to
	target, err := filepath.EvalSymlinks(absolute)
	if err != nil && absolute != filepath.Dir(absolute) {
		target = filepath.Join(r.folder(filepath.Dir(absolute)), filepath.Base(absolute))
	}
	r[name] = filepath.ToSlash(target)
	return r[name]
}

func namesIn(folder string) (names []string) {
	entries, _ := os.ReadDir(folder) // the vault was read from there
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}
