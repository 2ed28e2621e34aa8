package keepass

import (
	"cmp"
	"encoding/base64"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/xmltree"
)

// A database is one being read into contents.
type database struct {
	contents    *vault.Contents
	attachments map[string][]byte // by the ID that entries refer to
	recycleBin  string
	budget      *budget.Budget
}

// Read reads a KeePassFile element. It adds to attachments those that lie in the XML.
func Read(file *xmltree.Element, attachments map[string][]byte, b *budget.Budget) *vault.Contents {
	return read(file, attachments, b, func(*database) {})
}

// read lets addMore add entries before their references are filled in.
func read(
	file *xmltree.Element, attachments map[string][]byte, b *budget.Budget, addMore func(*database),
) *vault.Contents {
	db := &database{contents: &vault.Contents{}, attachments: attachments, budget: b}
	if b.Take(costOf(file, 0)) != nil {
		return db.contents
	}
	meta := file.Child("Meta")
	db.recycleBin = meta.Value("RecycleBinUUID")
	for stored := range meta.Child("Binaries").All("Binary") {
		if content, err := db.inlineAttachment(stored); err == nil {
			db.attachments[stored.Attribute("ID")] = content
		}
	}
	for root := range file.Child("Root").All("Group") {
		db.addGroup(root, nil, "")
	}
	if len(db.contents.Folders) > 0 {
		top := &db.contents.Folders[0]
		top.Fields = append(describeDatabase(file), top.Fields...)
	}
	addMore(db)
	db.contents.Warnings = append(db.contents.Warnings, resolveReferences(db.contents.Entries)...)
	LinkVersions(db.contents.Entries)
	return db.contents
}

func describeDatabase(file *xmltree.Element) details {
	meta := file.Child("Meta")
	var d details
	d.add(vault.Field{Name: "DatabaseName", Label: "Name", Minor: true}, meta.Value("DatabaseName"))
	d.add(vault.Field{Name: "Name", Label: "Group", Minor: true}, file.Child("Root").Child("Group").Value("Name"))
	d.add(vault.Field{Name: "DatabaseDescription", Label: "Description"}, meta.Value("DatabaseDescription"))
	d.add(vault.Field{Name: "DefaultUserName", Label: "Default user name"}, meta.Value("DefaultUserName"))
	d.addUnknown(file)
	return d
}

func (db *database) addGroup(group *xmltree.Element, path []string, state vault.State) {
	id := group.Value("UUID")
	if id == db.recycleBin && !isUnset(id) {
		state = vault.Deleted
	}
	db.describeGroup(group, path, state)
	db.contents.Entries = slices.Grow(db.contents.Entries, countEntries(group))
	for child := range group.Children() {
		switch {
		case child.Name == "Group":
			db.addGroup(child, append(slices.Clip(path), child.Value("Name")), state)
		case child.Name == "Entry" && child.Closed:
			db.addEntry(child, path, state)
		}
	}
}

func countEntries(group *xmltree.Element) (count int) {
	for range group.All("Entry") {
		count++
	}
	return count
}

func isUnset(uuid string) bool { return strings.Trim(uuid, "A=") == "" }

// describeGroup makes an entry of a group's notes, because people keep secrets there too.
func (db *database) describeGroup(group *xmltree.Element, path []string, state vault.State) {
	var d details
	tags, _ := d.addTagsAndExpiry(group)
	d.add(vault.Field{Name: "DefaultAutoTypeSequence", Label: "Auto-type"}, group.Value("DefaultAutoTypeSequence"))
	d.addCustomData(group)
	d.addUnknown(group)
	db.contents.Folders = append(db.contents.Folders, vault.Folder{Path: path, State: state, Tags: tags, Fields: d})

	notes := group.Child("Notes")
	if notes == nil || !notes.Closed || notes.Text == "" {
		return
	}
	db.contents.Entries = append(db.contents.Entries, vault.Entry{
		Type:   folderNote,
		Title:  group.Value("Name"),
		Folder: path,
		State:  state,
		Fields: []vault.Field{{Name: "Notes", Label: "Notes", Role: vault.Notes, Value: notes.Text}},
	})
}

const folderNote = "folder-note"

// attachmentOf returns the content of an entry's Binary element.
func (db *database) attachmentOf(pair *xmltree.Element) (content []byte, found bool) {
	value := cmp.Or(pair.Child("Value"), &xmltree.Element{})
	if id := value.Attribute("Ref"); id != "" {
		content, found = db.attachments[id]
		return content, found
	}
	content, err := db.inlineAttachment(value)
	return content, err == nil
}

// inlineAttachment reads one of version 3's attachments, which lie in the XML.
func (db *database) inlineAttachment(stored *xmltree.Element) (content []byte, err error) {
	content = []byte(stored.Text)
	if !stored.Closed {
		return nil, format.ErrMalformed
	}
	if !isProtected(stored) {
		content, err = base64.StdEncoding.DecodeString(strings.TrimSpace(stored.Text))
		if err != nil {
			return nil, format.ErrMalformed
		}
	}
	if isTrue(stored.Attribute("Compressed")) && len(content) > 0 {
		content, err = format.Gunzip(content, db.budget)
	}
	return content, err
}
