package detect

import (
	"iter"
	"path"
	"slices"
	"strings"

	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// nameNeighbours warns of the files in a vault's own ZIP or folder that no reader took.
// The owner may delete those along with the vault.
func (r *Result) nameNeighbours() {
	unused := slices.DeleteFunc(r.Unused(), isNoOwnersFile)
	below := map[string][]string{} // by each folder that holds a vault: the unused files at any depth under it
	for _, v := range r.Vaults {
		below[v.home()] = nil
	}
	for _, file := range unused {
		for folder := range foldersAbove(file.Name) {
			if names, isHome := below[folder]; isHome {
				below[folder] = append(names, strings.TrimPrefix(file.Name, folder+"/"))
			}
		}
	}
	for _, v := range r.Vaults {
		if others := v.ownAmong(below[v.home()]); len(others) > 0 {
			v.Info.Notes = append(v.Info.Notes, fault.Note("other-files", len(others), firstNames(others)))
		}
	}
}

// archive returns the outermost ZIP or email that the vault was taken from, or nil.
func (v *Vault) archive() (outermost *input.File) {
	for file := v.Main; file.Wrapper != nil; file = file.Wrapper {
		if file.Wrapping == input.ZIP || file.Wrapping == input.Email {
			outermost = file.Wrapper
		}
	}
	return outermost
}

// home returns the vault's archive, or else its folder, or nothing for a vault that is one loose file.
func (v *Vault) home() string {
	switch tree := v.format.Tree; {
	case v.archive() != nil:
		return v.archive().Name
	case len(v.Companions) == 0 || v.Main.Inside(input.Kit):
		return ""
	case tree == nil && slices.ContainsFunc(v.Companions, v.liesElsewhere):
		return ""
	case tree != nil && tree.InnerPath != "" && strings.HasSuffix(v.Main.Dir(), "/"+tree.InnerPath):
		return strings.TrimSuffix(v.Main.Dir(), "/"+tree.InnerPath)
	}
	return v.Main.Dir()
}

func (v *Vault) liesElsewhere(file *input.File) bool { return file.Dir() != v.Main.Dir() }

// ownAmong returns those of the paths under the vault's home that lie in a place of its own.
// A vault's files may lie loose in a folder such as Downloads. Then only its subfolders are its own.
func (v *Vault) ownAmong(paths []string) []string {
	if len(paths) == 0 || v.home() != v.Main.Dir() || v.archive() != nil {
		return paths
	}
	ours, theirs := map[string]bool{}, map[string]bool{}
	for _, file := range append([]*input.File{v.Main}, v.Companions...) {
		ours[firstStep(strings.TrimPrefix(file.Original().Name, v.home()+"/"))] = true
	}
	isElsewhere := func(name string) bool { return !ours[firstStep(name)] }
	for _, name := range paths {
		if isElsewhere(name) {
			theirs[firstStep(name)] = true
		}
	}
	if len(ours) >= len(theirs) {
		return paths
	}
	return slices.DeleteFunc(slices.Clone(paths), isElsewhere)
}

func firstStep(name string) string {
	step, _, _ := strings.Cut(name, "/")
	return step
}

// foldersAbove yields a file's folder, and each one around that.
func foldersAbove(name string) iter.Seq[string] {
	return func(yield func(string) bool) {
		for folder := path.Dir(name); yield(folder) && folder != path.Dir(folder); {
			folder = path.Dir(folder)
		}
	}
}

// isNoOwnersFile spots the body of an email, and what a file manager leaves in every folder that it shows.
func isNoOwnersFile(file *input.File) bool {
	isBody := file.Wrapping == input.Email && file.Stored == ""
	return isBody || slices.Contains([]string{".ds_store", "thumbs.db", "desktop.ini"}, strings.ToLower(file.Base()))
}

// firstNames lists only some of many names, because a long list would hide the other messages.
func firstNames(names []string) string {
	const most = 20
	if len(names) > most {
		return strings.Join(names[:most], ", ") + ", …"
	}
	return strings.Join(names, ", ")
}
