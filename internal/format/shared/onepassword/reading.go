package onepassword

import (
	"cmp"
	"slices"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

// A Folder is one of a keychain's folders.
type Folder struct {
	Title, Parent string
	IsDeleted     bool
}

// A Reading gathers a keychain's items, which fail one by one.
type Reading struct {
	vault.Contents
	folders  map[string]Folder
	order    []string
	salvaged []vault.Entry
}

// AddFolder must be called before any item is placed.
func (r *Reading) AddFolder(id string, folder Folder) {
	if r.folders == nil {
		r.folders = map[string]Folder{}
	}
	r.folders[id] = folder
	r.order = append(r.order, id)
}

// PathOf walks up from a folder. The depth is bounded, because nothing stops a folder from being its own parent.
func (r *Reading) PathOf(id string) (path []string) {
	for len(path) < limit.Depth {
		folder, found := r.folders[id]
		if !found || id == "" {
			break
		}
		path = append(path, folder.Title)
		id = folder.Parent
	}
	slices.Reverse(path)
	return path
}

// Lose tells of an item that is damaged, and keeps for a salvage the whole fields among its details.
func (r *Reading) Lose(item *Item, damagedDetails []byte, b *budget.Budget) {
	r.Damage = append(r.Damage, fault.Note("item-damaged", cmp.Or(item.Title, item.ID)))
	remains := &Item{}
	remains.Type = item.Type
	remains.Title = item.Title
	remains.Folder = item.Folder
	remains.State = item.State
	jsontree.Salvage(damagedDetails, b, func(object jsontree.Value) bool {
		switch {
		case object.Get("v").Kind != jsontree.Null:
			remains.addSectionField("", object)
		case object.Get("value").Kind != jsontree.Null && object.Get("time").Kind == jsontree.Null:
			remains.addFormFields(jsontree.NewArray("", object))
		default:
			return false
		}
		return true
	})
	if len(remains.Fields) > 0 {
		r.salvaged = remains.AppendTo(r.salvaged)
	}
}

// Finish lists the folders and, where the user has asked for it, what was salvaged.
func (r *Reading) Finish(repairer *repair.Repairer) *vault.Contents {
	for _, id := range r.order {
		folder := vault.Folder{Path: r.PathOf(id)}
		if r.folders[id].IsDeleted {
			folder.State = vault.Deleted
		}
		r.Folders = append(r.Folders, folder)
	}
	if len(r.salvaged) == 0 {
		return &r.Contents
	}
	find := func() *vault.Contents { return &vault.Contents{Entries: r.salvaged} }
	if found, err := repairer.Salvage(fault.Damaged("partly-recovered"), find); err == nil {
		r.Entries = append(r.Entries, found.Entries...)
		r.Damage = append(r.Damage, found.Damage...)
	}
	return &r.Contents
}
