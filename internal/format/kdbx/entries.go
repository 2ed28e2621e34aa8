package kdbx

import (
	"cmp"
	"encoding/base64"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/xmltree"
)

// secondsBefore1970 is where Unix time starts on KeePass's clock, which starts at year 1.
const secondsBefore1970 = 62_135_596_800

var standardFields = map[string]vault.Field{
	"UserName": {Label: "Username", Role: vault.Username},
	"Password": {Label: "Password", Role: vault.Password, Secret: true},
	"URL":      {Label: "URL", Role: vault.URL},
	"Notes":    {Label: "Notes", Role: vault.Notes},
}

type database struct {
	contents    *vault.Contents
	attachments map[string][]byte
	recycleBin  string
	binaryTimes bool
	inflated    int64
}

func (db *database) read(file *xmltree.Element) {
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
}

func (db *database) addGroup(group *xmltree.Element, folder []string, state vault.State) {
	if id := group.Value("UUID"); id == db.recycleBin && strings.Trim(id, "A=") != "" {
		state = vault.Deleted
	}
	if notes := group.Child("Notes"); notes != nil && notes.Closed && notes.Text != "" {
		field := vault.Field{Name: "Notes", Label: "Notes", Role: vault.Notes, Value: notes.Text}
		db.contents.Entries = append(
			db.contents.Entries,
			vault.Entry{
				Type:   "folder-note",
				Title:  group.Value("Name"),
				Folder: folder,
				State:  state,
				Fields: []vault.Field{field},
			},
		)
	}
	for child := range group.Children() {
		switch {
		case child.Name == "Group":
			db.addGroup(child, append(slices.Clip(folder), child.Value("Name")), state)
		case child.Name == "Entry" && child.Closed:
			current := len(db.contents.Entries)
			db.addEntry(child, folder, state, nil)
			for old := range child.Child("History").All("Entry") {
				db.addEntry(old, folder, vault.History, db.contents.Entries[current].Attachments)
			}
		}
	}
}

// addEntry lets an old version share the attachments that are still the current one's.
func (db *database) addEntry(stored *xmltree.Element, folder []string, state vault.State, current []vault.Attachment) {
	e := vault.Entry{Type: "login", Folder: folder, State: state, Fields: make([]vault.Field, 0, 6)}
	for pair := range stored.All("String") {
		name := pair.Value("Key")
		value := cmp.Or(pair.Child("Value"), &xmltree.Element{})
		field, standard := standardFields[name]
		if name == "Title" && e.Title == "" {
			e.Title = value.Text
		} else if value.Text != "" || !standard {
			field.Name, field.Value = name, value.Text
			field.Secret = field.Secret || isProtected(value) || isOTPField(name)
			e.Fields = append(e.Fields, field)
		}
	}
	rank := func(f vault.Field) int {
		return slices.Index([]vault.Role{vault.Username, vault.Password, vault.URL, "", vault.Notes}, f.Role)
	}
	slices.SortStableFunc(e.Fields, func(a, b vault.Field) int { return rank(a) - rank(b) })
	e.OTP = otpOf(e)
	db.addDetails(&e, stored)
	for pair := range stored.All("Binary") {
		db.attach(&e, pair, current)
	}
	db.contents.Entries = append(db.contents.Entries, e)
}

func (db *database) addDetails(e *vault.Entry, stored *xmltree.Element) {
	add := func(name, label, value string, minor bool) {
		if value != "" {
			e.Fields = append(e.Fields, vault.Field{Name: name, Label: label, Value: value, Minor: minor})
		}
	}
	times := stored.Child("Times")
	add("Tags", "Tags", stored.Value("Tags"), false)
	if isTrue(times.Value("Expires")) {
		add("ExpiryTime", "Expiry", db.time(times.Value("ExpiryTime")), false)
	}
	add("OverrideURL", "Override URL", stored.Value("OverrideURL"), true)
	add("DefaultSequence", "Auto-type", stored.Child("AutoType").Value("DefaultSequence"), true)
	add("CreationTime", "Created at", db.time(times.Value("CreationTime")), true)
	add("LastModificationTime", "Updated at", db.time(times.Value("LastModificationTime")), true)
	for item := range stored.Child("CustomData").All("Item") {
		e.Fields = append(
			e.Fields,
			vault.Field{Name: item.Value("Key"), Value: item.Value("Value"), Secret: true, Minor: true},
		)
	}
}

func (db *database) time(stored string) string {
	if !db.binaryTimes {
		return stored
	}
	seconds, err := base64.StdEncoding.DecodeString(stored)
	if err != nil || len(seconds) != 8 {
		return stored
	}
	return time.Unix(int64(littleEndian(seconds))-secondsBefore1970, 0).UTC().Format(time.RFC3339)
}

func (db *database) attach(e *vault.Entry, pair *xmltree.Element, current []vault.Attachment) {
	name := pair.Value("Key")
	value := cmp.Or(pair.Child("Value"), &xmltree.Element{})
	content, found := db.attachments[value.Attribute("Ref")]
	if value.Attribute("Ref") == "" {
		var err error
		content, err = db.inlineAttachment(value)
		found = err == nil
	}
	if !found {
		db.contents.Damage = append(db.contents.Damage, fault.Note("attachment-lost", name, e.Title))
		return
	}
	for _, shared := range current {
		if shared.Name == name && format.Holds(db.contents.Files[shared.File], content) {
			e.Attachments = append(e.Attachments, shared)
			return
		}
	}
	format.Attach(db.contents, e, name, content)
}
