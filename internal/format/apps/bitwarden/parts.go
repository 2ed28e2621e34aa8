package bitwarden

import (
	"cmp"

	"rescate/internal/text/jsontree"
)

// The most that Bitwarden's cloud takes in one import.
const (
	mostItems   = 7000
	mostFolders = 2000
)

type part struct{ items, folders []jsontree.Value }

// Parts divides an export that is too large for one import, and returns nothing for any other.
// Each import makes its own folders, so a folder is divided only if it must be.
func (e Export) Parts() []Export {
	items := e.document.Get("items").Items
	folders := e.document.Get("folders").Items
	if len(items) <= mostItems && len(folders) <= mostFolders {
		return nil
	}
	byFolder := map[string][]jsontree.Value{}
	for _, folder := range folders {
		byFolder[folder.Get("id").Text()] = nil
	}
	var unfiled []jsontree.Value
	for _, item := range items {
		id := item.Get("folderId").Text()
		if _, isFiled := byFolder[id]; isFiled {
			byFolder[id] = append(byFolder[id], item)
		} else {
			unfiled = append(unfiled, item)
		}
	}

	parts := []part{{}}
	for _, folder := range folders {
		id := folder.Get("id").Text()
		parts = place(parts, byFolder[id], folder)
		delete(byFolder, id) // two folders may claim one identifier
	}
	for len(unfiled) > 0 {
		room := mostItems - len(parts[len(parts)-1].items)
		count := min(cmp.Or(room, mostItems), len(unfiled))
		parts = place(parts, unfiled[:count])
		unfiled = unfiled[count:]
	}

	exports := make([]Export, len(parts))
	for i, p := range parts {
		document := e.document.With(jsontree.NewArray("folders", p.folders...))
		exports[i] = Export{document.With(jsontree.NewArray("items", p.items...))}
	}
	return exports
}

// place adds items, with their folder if they have one, to the last part, or to new ones if it has no room.
func place(parts []part, items []jsontree.Value, folder ...jsontree.Value) []part {
	count := min(len(items), mostItems)
	last := parts[len(parts)-1]
	if len(last.items)+count > mostItems || len(last.folders)+len(folder) > mostFolders {
		last = part{}
		parts = append(parts, last)
	}
	parts[len(parts)-1] = part{append(last.items, items[:count]...), append(last.folders, folder...)}
	if count == len(items) {
		return parts
	}
	return place(parts, items[count:], folder...)
}
