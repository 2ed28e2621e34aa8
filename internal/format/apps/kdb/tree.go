package kdb

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/limit"
	"rescate/internal/text/xmltree"
)

// A tree is the records as a document of KeePass 2, whose reader then fills in references.
type tree struct {
	root     *xmltree.Element
	groups   map[string]*xmltree.Element // by identifier
	ancestry []level                     // of the last group
	kinds    map[string]groupKind        // by identifier
}

// A groupKind says whether a group holds backups.
type groupKind int

const (
	usual groupKind = iota
	backup
	maybeBackup // it has the icon that KeePass gives the group Backup, which it names in the owner's language
)

func kindOfTopGroup(r record) groupKind {
	const backupIcon = 4
	switch {
	case r.text(groupName) == keepass.BackupGroup:
		return backup
	case r.number(groupIcon) == backupIcon:
		return maybeBackup
	}
	return usual
}

type level struct {
	depth uint64
	group *xmltree.Element
}

// An origin is what a backup has in common with the entry that it was made from. Its UUID is new.
type origin struct{ title, created string }

func (r record) origin() origin { return origin{r.text(entryTitle), r.time(entryCreated)} }

func contentsOf(records []record, b *budget.Budget) *vault.Contents {
	file, root := keepass.NewFile()
	t := tree{root: root, groups: map[string]*xmltree.Element{}, kinds: map[string]groupKind{}}
	var entries []record
	for _, r := range records {
		if !r.isEntry() {
			t.addGroup(r)
		} else if !r.holdsSettings() {
			entries = append(entries, r)
		}
	}
	t.addEntries(entries)
	return keepass.Read(file, nil, b)
}

func (t *tree) addGroup(r record) {
	depth := format.LittleEndian(r.fields[groupDepth]).Uint(2)
	for len(t.ancestry) > 0 && t.ancestry[len(t.ancestry)-1].depth >= depth || len(t.ancestry) > limit.Depth {
		t.ancestry = t.ancestry[:len(t.ancestry)-1]
	}
	parent := t.root
	if len(t.ancestry) > 0 {
		parent = t.ancestry[len(t.ancestry)-1].group
	}
	id := string(r.fields[groupID])
	if parent == t.root {
		t.kinds[id] = kindOfTopGroup(r)
	}
	t.groups[id] = keepass.AddGroup(parent, r.text(groupName), parent == t.root)
	t.ancestry = append(t.ancestry, level{depth, t.groups[id]})
}

// addEntries makes each backup a version of its entry. Where that is gone, or unclear, the backup stays in its group.
func (t *tree) addEntries(entries []record) {
	isElsewhere := map[origin]bool{}
	for _, r := range entries {
		if t.kinds[string(r.fields[entryGroup])] == usual {
			isElsewhere[r.origin()] = true
		}
	}
	var backups []record
	histories := map[origin][]*xmltree.Element{}
	for _, r := range entries {
		kind := t.kinds[string(r.fields[entryGroup])]
		if kind == backup || kind == maybeBackup && isElsewhere[r.origin()] {
			backups = append(backups, r)
			continue
		}
		history := addEntry(t.groupOf(r), r).Add("History", "")
		histories[r.origin()] = append(histories[r.origin()], history)
	}
	slices.SortStableFunc(backups, func(a, b record) int {
		return cmp.Compare(a.time(entryModified), b.time(entryModified))
	})
	for _, r := range backups {
		if owners := histories[r.origin()]; len(owners) == 1 {
			addEntry(owners[0], r)
		} else {
			addEntry(t.groupOf(r), r)
		}
	}
}

func (t *tree) groupOf(entry record) *xmltree.Element {
	return cmp.Or(t.groups[string(entry.fields[entryGroup])], t.root)
}

func addEntry(parent *xmltree.Element, r record) *xmltree.Element {
	entry := keepass.OlderEntry{
		UUID:           r.fields[entryUUID],
		Title:          r.text(entryTitle),
		UserName:       r.text(entryUser),
		Password:       r.text(entryPassword),
		URL:            r.text(entryURL),
		Notes:          r.text(entryNotes),
		Created:        r.time(entryCreated),
		Modified:       r.time(entryModified),
		Expires:        r.time(entryExpires),
		AttachmentName: r.text(entryAttachmentName),
		Attachment:     r.fields[entryAttachment],
	}.AddTo(parent)
	for _, kind := range slices.Sorted(maps.Keys(r.fields)) {
		if kind > entryAttachment {
			entry.Add(fmt.Sprint("Field", kind), r.text(kind))
		}
	}
	return entry
}
