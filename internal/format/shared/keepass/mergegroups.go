package keepass

import (
	"slices"

	"rescate/internal/text/xmltree"
)

// A node is a group of the merged database.
type node struct {
	element   *xmltree.Element
	parent    *node
	isDeleted bool // a save has deleted it for good, and nothing in use has been put in it since
}

// buildTree returns the root group, with all that it holds.
func (m *merger) buildTree() *xmltree.Element {
	nodes := map[string]*node{}
	for _, uuid := range m.groups.order {
		nodes[uuid] = m.mergeGroup(uuid)
	}
	root := nodes[m.root]
	for _, uuid := range m.groups.order[1:] {
		nodes[uuid].parent = nodes[m.lastMove(m.groups.byUUID[uuid]).parent]
	}
	m.breakCircles(nodes)

	bin := m.newBin(nodes)
	for _, uuid := range m.entries.order {
		entries, parent, isDeleted := m.mergeEntry(uuid)
		home := nodes[parent]
		if isDeleted {
			home = bin
		} else {
			home.keep()
		}
		for _, entry := range entries {
			home.element.Append(entry)
		}
	}
	for _, uuid := range m.groups.order {
		m.keepOtherNotes(uuid, nodes[uuid], bin)
		if !nodes[uuid].isDeleted {
			nodes[uuid].keep()
		}
	}
	bin.keep()
	for _, uuid := range m.groups.order[1:] {
		if n := nodes[uuid]; n.isDeleted && !n.parent.isDeleted {
			bin.element.Append(n.element)
		} else {
			n.parent.element.Append(n.element)
		}
	}
	m.installBin(root, bin)
	return root.element
}

// keep saves a group, and those around it, from having been deleted.
func (n *node) keep() {
	for ; n != nil; n = n.parent {
		n.isDeleted = false
	}
}

func (m *merger) mergeGroup(uuid string) *node {
	saves := m.groups.byUUID[uuid]
	newest := slices.MaxFunc(saves, byTime("LastModificationTime"))
	ensure(newest.Element, "UUID").Text = uuid
	newest.takePlaceOf(m.lastMove(saves))
	return &node{element: newest.Element, isDeleted: m.isDeleted(uuid, newest)}
}

func byTime(name string) func(a, b held) int {
	return func(a, b held) int { return a.time(name).Compare(b.time(name)) }
}

// isDeleted reports whether a save has deleted an object for good since its last edit.
func (m *merger) isDeleted(uuid string, newest held) bool {
	when, isDeleted := m.deleted[uuid]
	return isDeleted && !newest.time("LastModificationTime").After(when)
}

// lastMove returns the save that says where an object is. Of two moves in one second, the one to the bin counts.
func (m *merger) lastMove(saves []held) held {
	last := slices.MaxFunc(saves, byTime("LocationChanged"))
	for _, other := range saves {
		if m.bin != "" && other.parent == m.bin && byTime("LocationChanged")(other, last) == 0 {
			return other
		}
	}
	return last
}

func (h held) takePlaceOf(moved held) {
	if when := moved.Child("Times").Value("LocationChanged"); when != "" {
		ensure(ensure(h.Element, "Times"), "LocationChanged").Text = when
	}
}

// breakCircles mends the case in which two saves have each moved one group into the other.
func (m *merger) breakCircles(nodes map[string]*node) {
	visitedIn := map[*node]int{}
	for i, uuid := range m.groups.order {
		round := i + 1
		for n := nodes[uuid]; n != nil && visitedIn[n] == 0; n = n.parent {
			visitedIn[n] = round
			if n.parent != nil && visitedIn[n.parent] == round {
				n.parent = nodes[m.root]
				break
			}
		}
	}
}

// keepOtherNotes puts a group's older notes in the bin, because a group has no history.
func (m *merger) keepOtherNotes(uuid string, group, bin *node) {
	isKept := map[string]bool{"": true, group.element.Value("Notes"): true}
	for _, other := range m.groups.byUUID[uuid] {
		notes := other.Value("Notes")
		if isKept[notes] {
			continue
		}
		isKept[notes] = true
		entry := bin.element.Add("Entry", "")
		entry.Add("UUID", derivedUUID(uuid, notes))
		edit(entry).addString("Title", other.Value("Name"), false)
		edit(entry).addString("Notes", notes, false)
		m.savesOf[idOf(entry.Value("UUID"))] = []int{other.save}
	}
}

// newBin returns the saves' recycle bin, or else a new one that is not yet in the tree.
func (m *merger) newBin(nodes map[string]*node) *node {
	if m.bin != "" {
		return nodes[m.bin]
	}
	const binIcon = "43"
	bin := &xmltree.Element{Name: "Group", Closed: true}
	bin.Add("UUID", derivedUUID(m.root, "bin"))
	bin.Add("Name", "Recycle Bin")
	bin.Add("IconID", binIcon)
	bin.Add("EnableAutoType", "False")
	bin.Add("EnableSearching", "False")
	return &node{element: bin}
}

func (m *merger) installBin(root, bin *node) {
	isEmpty := bin.element.Child("Entry") == nil && bin.element.Child("Group") == nil
	if m.bin == "" && isEmpty {
		return
	}
	if m.bin == "" {
		root.element.Append(bin.element)
	}
	meta := m.file.Child("Meta")
	ensure(meta, "RecycleBinUUID").Text = bin.element.Value("UUID")
	if !isEmpty {
		ensure(meta, "RecycleBinEnabled").Text = "True"
	}
}
