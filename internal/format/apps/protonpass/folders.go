package protonpass

import (
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/limit"
	"rescate/internal/text/jsontree"
)

// folders are those of one vault, by their identifiers.
type folders struct {
	vaultName string
	byID      map[string]jsontree.Value
}

// addFolders lists a vault and the folders in it.
func addFolders(contents *vault.Contents, stored jsontree.Value) folders {
	f := folders{vaultName: stored.Get("name").Text(), byID: map[string]jsontree.Value{}}
	var top format.Builder
	top.Add(format.Minor("description"), stored.Get("description").Text())
	details := format.AppendOthers(top.Fields, stored, "name", "description", "display", "items", "folders")
	contents.Folders = append(contents.Folders, vault.Folder{Path: f.pathOf(jsontree.Value{}), Fields: details})

	list := stored.Get("folders").Items
	for _, folder := range list {
		f.byID[folder.Get("folderId").Text()] = folder
	}
	delete(f.byID, "") // that stands for the vault itself
	for _, folder := range list {
		contents.Folders = append(contents.Folders, vault.Folder{
			Path:   append(f.pathOf(folder.Get("parentFolderId")), folder.Get("name").Text()),
			Fields: format.AppendOthers(nil, folder, "folderId", "parentFolderId", "name"),
		})
	}
	return f
}

// pathOf walks up from a folder. The depth is bounded, because nothing stops a folder from being its own parent.
func (f folders) pathOf(id jsontree.Value) (path []string) {
	for len(path) < limit.Depth {
		folder, found := f.byID[id.Text()]
		if !found {
			break
		}
		path = append(path, folder.Get("name").Text())
		id = folder.Get("parentFolderId")
	}
	path = append(path, f.vaultName)
	slices.Reverse(path)
	return slices.Clip(path)
}
