package keepass

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"time"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
	"rescate/internal/text"
	"rescate/internal/text/xmltree"
)

// Merged is one database made of several saves.
type Merged struct {
	*vault.Contents
	// SavesOf gives the saves that have an entry, by its ID.
	SavesOf map[string][]int
	// Undecided are the titles of the entries that are there twice, because their dates are the same.
	Undecided []string
}

// Merge merges the saves' XML, so that an export keeps all that they have. The first save gives the settings.
func Merge(saves []*Document) (Merged, error) {
	m, err := mergeSaves(saves)
	if err != nil {
		return Merged{}, err
	}
	merged := &Document{saves: saves, Attachments: m.attachments, PublicData: saves[0].PublicData}
	merged.Is41 = slices.ContainsFunc(saves, func(save *Document) bool { return save.Is41 })
	contents := Read(m.file, m.attachments, budget.PaidFor())
	contents.Original = merged
	return Merged{contents, m.savesOf, m.undecided}, nil
}

// Deletions returns when each entry was deleted for good, by its ID.
func (d *Document) Deletions() map[string]time.Time {
	file, _ := d.Parse(budget.PaidFor()) // it has been parsed before
	deletions := map[string]time.Time{}
	for deleted := range file.Child("Root").Child("DeletedObjects").All("DeletedObject") {
		deletions[idOf(deleted.Value("UUID"))] = parseTime(deleted.Value("DeletionTime"))
	}
	return deletions
}

func idOf(uuid string) string { return fmt.Sprintf("%X", text.Base64(uuid)) }

// A merger takes the saves' groups and entries apart, and builds one tree of them.
type merger struct {
	file        *xmltree.Element // the first save's, which is filled again
	root, bin   string           // the UUIDs that stand for every save's own
	groups      objects
	entries     objects
	deleted     map[string]time.Time
	attachments map[string][]byte // by their hash

	savesOf        map[string][]int
	undecided      []string
	longestHistory int
}

// objects are the groups or the entries of all the saves, by UUID.
type objects struct {
	order  []string
	byUUID map[string][]held
}

// A held is a group or an entry as one save has it.
type held struct {
	*xmltree.Element
	save   int
	parent string
}

// add gives another UUID to an object whose save has used its own already.
func (o *objects) add(uuid string, h held) string {
	isOfSave := func(other held) bool { return other.save == h.save }
	for n := len(o.order); slices.ContainsFunc(o.byUUID[uuid], isOfSave); n++ {
		uuid = derivedUUID(uuid, fmt.Sprint(n))
	}
	if o.byUUID[uuid] == nil {
		o.order = append(o.order, uuid)
	}
	o.byUUID[uuid] = append(o.byUUID[uuid], h)
	return uuid
}

func (h held) time(name string) time.Time { return parseTime(h.Child("Times").Value(name)) }

// derivedUUID is the same in every run, so that a merge does not depend on chance.
func derivedUUID(uuid, reason string) string {
	sum := sha256.Sum256([]byte(uuid + reason))
	return base64.StdEncoding.EncodeToString(sum[:16])
}

func mergeSaves(saves []*Document) (*merger, error) {
	m := &merger{deleted: map[string]time.Time{}, attachments: map[string][]byte{}, savesOf: map[string][]int{}}
	m.groups.byUUID = map[string][]held{}
	m.entries.byUUID = map[string][]held{}
	for i, save := range saves {
		file, err := save.Parse(budget.PaidFor())
		if err != nil {
			return m, err
		}
		m.take(file, i, database{attachments: save.Attachments, budget: budget.PaidFor()})
	}
	top := ensure(m.file, "Root")
	top.Remove(func(e *xmltree.Element) bool { return e.Name == "Group" || e.Name == "DeletedObjects" })
	top.Append(m.buildTree())
	m.listDeleted(top.Add("DeletedObjects", ""))
	m.keepWholeHistories()
	return m, nil
}

func (m *merger) take(file *xmltree.Element, save int, db database) {
	root := cmp.Or(file.Child("Root").Child("Group"), &xmltree.Element{Name: "Group"})
	if m.file == nil {
		m.file = file
		m.root = root.Value("UUID")
		ensure(file, "Meta").Remove(func(e *xmltree.Element) bool { return e.Name == "Binaries" })
	} else {
		m.addSettings(file.Child("Meta"), "CustomIcons", "UUID")
		m.addSettings(file.Child("Meta"), "CustomData", "Key")
	}
	for deleted := range file.Child("Root").Child("DeletedObjects").All("DeletedObject") {
		uuid, when := deleted.Value("UUID"), parseTime(deleted.Value("DeletionTime"))
		if known, isKnown := m.deleted[uuid]; !isKnown || when.After(known) {
			m.deleted[uuid] = when
		}
	}

	var walk func(group *xmltree.Element, uuid string)
	walk = func(group *xmltree.Element, uuid string) {
		for _, entry := range detach(group, "Entry") {
			m.poolAttachments(entry, db)
			m.entries.add(entry.Value("UUID"), held{entry, save, uuid})
		}
		for _, inner := range detach(group, "Group") {
			innerUUID := inner.Value("UUID")
			if innerUUID == file.Child("Meta").Value("RecycleBinUUID") && !isUnset(innerUUID) {
				m.bin = cmp.Or(m.bin, innerUUID) // two devices may each have made a bin
				innerUUID = m.bin
			}
			walk(inner, m.groups.add(innerUUID, held{inner, save, uuid}))
		}
	}
	for _, top := range detach(file.Child("Root"), "Group") {
		if top != root { // a file should have only one
			root.Append(top)
		}
	}
	walk(root, m.groups.add(m.root, held{Element: root, save: save}))
}

// addSettings adds the items of a list in Meta that the first save lacks.
func (m *merger) addSettings(meta *xmltree.Element, list, key string) {
	isKnown := map[string]bool{}
	for item := range m.file.Child("Meta").Child(list).Children() {
		isKnown[item.Value(key)] = true
	}
	for _, item := range detach(meta.Child(list), "") {
		if !isKnown[item.Value(key)] {
			ensure(m.file.Child("Meta"), list).Append(item)
		}
	}
}

// poolAttachments makes an entry and its history refer to their attachments by content.
func (m *merger) poolAttachments(entry *xmltree.Element, db database) {
	entry.Remove(func(pair *xmltree.Element) bool {
		if pair.Name != "Binary" {
			return false
		}
		content, isFound := db.attachmentOf(pair)
		hash := fmt.Sprintf("%x", sha256.Sum256(content))
		m.attachments[hash] = content
		detach(pair, "Value")
		pair.Add("Value", "").Attributes = ` Ref="` + hash + `"`
		return !isFound // opening the save has reported that
	})
	for old := range entry.Child("History").All("Entry") {
		m.poolAttachments(old, db)
	}
}

// listDeleted leaves out what the merge has kept, or the next sync would delete it.
func (m *merger) listDeleted(list *xmltree.Element) {
	for _, uuid := range slices.Sorted(maps.Keys(m.deleted)) {
		if m.entries.byUUID[uuid] == nil && m.groups.byUUID[uuid] == nil {
			deleted := list.Add("DeletedObject", "")
			deleted.Add("UUID", uuid)
			deleted.Add("DeletionTime", binaryTime(m.deleted[uuid]))
		}
	}
}

// keepWholeHistories lifts the limits at which the app would cut a history that the merge has made longer.
func (m *merger) keepWholeHistories() {
	const usualMost, unlimited = "10", "-1"
	meta := m.file.Child("Meta")
	most, _ := strconv.Atoi(cmp.Or(meta.Value("HistoryMaxItems"), usualMost)) // any other text counts as 0
	if most >= 0 && m.longestHistory > most {
		ensure(meta, "HistoryMaxItems").Text = unlimited
		ensure(meta, "HistoryMaxSize").Text = unlimited
	}
}

func ensure(parent *xmltree.Element, name string) *xmltree.Element {
	if child := parent.Child(name); child != nil {
		return child
	}
	return parent.Add(name, "")
}

// detach takes out the children of that name, or all of them for no name, so that they can go elsewhere.
func detach(parent *xmltree.Element, name string) (taken []*xmltree.Element) {
	if parent == nil {
		return nil
	}
	parent.Remove(func(e *xmltree.Element) bool {
		isWanted := name == "" || e.Name == name
		if isWanted {
			taken = append(taken, e)
		}
		return isWanted
	})
	return taken
}
