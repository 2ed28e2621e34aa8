package keepass

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/xmltree"
)

var standardFields = map[string]vault.Field{
	"UserName": {Label: "Username", Role: vault.Username},
	"Password": {Label: "Password", Role: vault.Password, Secret: true},
	"URL":      {Label: "URL", Role: vault.URL},
	"Notes":    {Label: "Notes", Role: vault.Notes},
}

// furtherURL starts the names of an entry's other addresses, in KeePassXC and Keepass2Android.
const furtherURL = "KP2A_URL"

// addEntry lists an entry, and after it its earlier versions.
func (db *database) addEntry(stored *xmltree.Element, folder []string, state vault.State) {
	current := db.readEntry(stored, folder, state, nil)
	db.contents.Entries = append(db.contents.Entries, current)
	for old := range stored.Child("History").All("Entry") {
		version := db.readEntry(old, folder, vault.History, current.Attachments)
		version.IsVersion = true
		db.contents.Entries = append(db.contents.Entries, version)
	}
}

// LinkVersions gives each entry the versions that follow it in the list.
func LinkVersions(entries []vault.Entry) {
	current := 0
	for i, e := range entries {
		if e.IsVersion {
			entries[current].Versions = entries[current+1 : i+1 : i+1]
		} else {
			current = i
		}
	}
}

// readEntry lets an old version share the attachments that are still the current one's.
func (db *database) readEntry(
	stored *xmltree.Element, folder []string, state vault.State, current []vault.Attachment,
) vault.Entry {
	e := vault.Entry{Type: "login", Folder: folder, State: state, Fields: make([]vault.Field, 0, 6)}
	e.ID = idOf(stored.Value("UUID"))
	addStrings(&e, stored)
	if slices.ContainsFunc(e.Fields, func(f vault.Field) bool { return holdsKey(f.Name) }) {
		values := valuesOf(stored)
		e.OTP = values.otp(e.Title)
		e.Passkeys = values.passkeys()
	}
	addDetails(&e, stored)
	for pair := range stored.All("Binary") {
		db.attach(&e, pair, current)
	}
	return e
}

func addStrings(e *vault.Entry, stored *xmltree.Element) {
	for pair := range stored.All("String") {
		name := pair.Value("Key")
		value := cmp.Or(pair.Child("Value"), &xmltree.Element{})
		field, standard := standardFields[name]
		if name == "Title" && e.Title == "" {
			e.Title = value.Text
		} else if value.Text != "" || !standard {
			field.Name = name
			field.Value = value.Text
			field.Secret = field.Secret || isProtected(value) || isProtectedInMemory(value) || holdsKey(name)
			e.Fields = append(e.Fields, field)
		}
	}
	rank := func(f vault.Field) int {
		return slices.Index([]vault.Role{vault.Username, vault.Password, vault.URL, "", vault.Notes}, f.Role)
	}
	slices.SortStableFunc(e.Fields, func(a, b vault.Field) int { return rank(a) - rank(b) })
	for i, field := range e.Fields {
		if strings.HasPrefix(field.Name, furtherURL) && !field.Secret {
			e.Fields[i].Role = vault.URL
		}
	}
}

// values are an entry's strings by name.
type values map[string]string

func valuesOf(entry *xmltree.Element) values {
	found := values{}
	for pair := range entry.All("String") {
		found[pair.Value("Key")] = pair.Value("Value")
	}
	return found
}

// holdsKey reports whether a field of that name is the secret of one-time codes or of a passkey.
func holdsKey(name string) bool {
	switch name {
	case otpField, seedField, spareField, passkeyKeyField:
		return true
	}
	return strings.Contains(name, "Otp-Secret")
}

// details are the fields that come from elements other than strings.
type details []vault.Field

func (d *details) add(like vault.Field, value string) {
	if value != "" {
		like.Value = value
		*d = append(*d, like)
	}
}

// addTime shows what is no time as it is stored.
func (d *details) addTime(like vault.Field, stored string) time.Time {
	parsed := parseTime(stored)
	if isBinaryTime(stored) {
		stored = parsed.Format(time.RFC3339)
	}
	like.Mirrored = !parsed.IsZero()
	d.add(like, stored)
	return parsed
}

// addTagsAndExpiry reads what entries and groups have alike.
func (d *details) addTagsAndExpiry(stored *xmltree.Element) (tags []string, expires time.Time) {
	d.add(vault.Field{Name: "Tags", Label: "Tags", Mirrored: true}, stored.Value("Tags"))
	isSeparator := func(r rune) bool { return r == ',' || r == ';' || r == '\t' }
	for tag := range strings.FieldsFuncSeq(stored.Value("Tags"), isSeparator) {
		if trimmed := strings.TrimSpace(tag); trimmed != "" {
			tags = append(tags, trimmed)
		}
	}
	if times := stored.Child("Times"); isTrue(times.Value("Expires")) {
		expires = d.addTime(vault.Field{Name: "ExpiryTime", Label: "Expiry"}, times.Value("ExpiryTime"))
	}
	return tags, expires
}

func (d *details) addCustomData(stored *xmltree.Element) {
	for item := range stored.Child("CustomData").All("Item") {
		*d = append(*d, vault.Field{Name: item.Value("Key"), Value: item.Value("Value"), Secret: true, Minor: true})
	}
}

func addDetails(e *vault.Entry, stored *xmltree.Element) {
	minor := func(name, label string) vault.Field { return vault.Field{Name: name, Label: label, Minor: true} }
	times := stored.Child("Times")
	autoType := stored.Child("AutoType")
	d := details(e.Fields)
	e.Tags, e.Expires = d.addTagsAndExpiry(stored)
	d.add(minor("OverrideURL", "Override URL"), stored.Value("OverrideURL"))
	d.add(minor("DefaultSequence", "Auto-type"), autoType.Value("DefaultSequence"))
	e.Created = d.addTime(minor("CreationTime", "Created at"), times.Value("CreationTime"))
	e.Modified = d.addTime(minor("LastModificationTime", "Updated at"), times.Value("LastModificationTime"))
	d.addCustomData(stored)
	for association := range autoType.All("Association") {
		d.add(minor("Window", "Auto-type window"), association.Value("Window"))
		d.add(minor("KeystrokeSequence", "Auto-type"), association.Value("KeystrokeSequence"))
	}
	d.addUnknown(stored)
	e.Fields = d
}

func (db *database) attach(e *vault.Entry, pair *xmltree.Element, current []vault.Attachment) {
	name := pair.Value("Key")
	content, found := db.attachmentOf(pair)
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
