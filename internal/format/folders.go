package format

import (
	"slices"

	"rescate/core/vault"
	"rescate/internal/text/jsontree"
)

// FolderOf reads a JSON object with a name and an identifier. Its other members become masked bookkeeping.
func FolderOf(object jsontree.Value, idMember string) vault.Folder {
	folder := vault.Folder{Path: []string{object.Get("name").Text()}}
	for _, member := range object.Items {
		if member.Key != "name" && member.Key != idMember {
			like := Field(member.Key, "")
			like.Secret = true
			like.Minor = true
			folder.Fields = Flatten(folder.Fields, like, member)
		}
	}
	return folder
}

// FolderDetails is the type of the entries that [DescribeFolders] makes.
const FolderDetails = "details"

// DescribeFolders returns an entry for each folder that has details from its owner, beyond its name.
func DescribeFolders(folders []vault.Folder) (entries []vault.Entry) {
	for _, folder := range folders {
		isOwners := func(field vault.Field) bool { return !field.Minor }
		if !slices.ContainsFunc(folder.Fields, isOwners) {
			continue
		}
		e := vault.Entry{
			Type:   FolderDetails,
			Folder: folder.Path,
			State:  folder.State,
			Tags:   folder.Tags,
			Fields: folder.Fields,
		}
		if len(folder.Path) > 0 {
			e.Title = folder.Path[len(folder.Path)-1]
		} else if first := folder.Fields[0]; !first.Secret {
			e.Title = first.Value // the vault's name
		}
		entries = append(entries, e)
	}
	return entries
}

// WithFolderDetails returns a vault's entries, and after them the details of its folders.
// The list is a copy, because the page moves counters on in it.
func WithFolderDetails(contents *vault.Contents) []vault.Entry {
	return slices.Concat(contents.Entries, DescribeFolders(contents.Folders))
}
