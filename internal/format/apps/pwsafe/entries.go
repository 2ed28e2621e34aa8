package pwsafe

import (
	"cmp"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// The types of an entry's fields that need more than a name.
const (
	typeUUID            = 0x01
	typeGroup           = 0x02
	typeTitle           = 0x03
	typePassword        = 0x06
	typeCreated         = 0x07
	typePasswordChanged = 0x08
	typeExpires         = 0x0a
	typeModified        = 0x0c
	typeHistory         = 0x0f
	typeCodeSecret      = 0x1b
	typeCardNumber      = 0x1c
	typeCodeConfig      = 0x21
	typeCodeDigits      = 0x22
	typeCodePeriod      = 0x23
	typeCodeStart       = 0x24
	typeAttachmentTitle = 0x25
	typeAttachmentName  = 0x27
	typeAttachment      = 0x29
	typeFirstOfPasskey  = 0x2a
	typeLastOfPasskey   = 0x2f
	typeCustomFields    = 0x30
)

var textFields = map[byte]vault.Field{
	0x04:                format.UsernameField,
	0x05:                format.NotesField,
	typePassword:        format.PasswordField,
	0x0d:                format.URLField,
	0x0e:                {Name: "autotype", Label: "Auto-type", Minor: true},
	0x12:                format.Minor("runCommand"),
	0x14:                {Name: "email", Label: "Email", Role: vault.Email},
	typeCardNumber:      {Name: "cardNumber", Label: "Card number", Role: vault.CardNumber, Secret: true},
	0x1d:                {Name: "cardExpiry", Label: "Expiry", Role: vault.CardExpiry},
	0x1e:                {Name: "cardCode", Label: "Code", Role: vault.CardCode, Secret: true},
	0x1f:                {Name: "cardPIN", Label: "PIN", Secret: true},
	typeAttachmentTitle: format.Minor("attachmentTitle"),
}

// settings are the types that docs/formats/pwsafe.md lists as not shown.
var settings = []byte{0x09, 0x10, 0x11, 0x13, 0x15, 0x16, 0x17, 0x18, 0x19, 0x26, 0x28}

func holdsText(kind byte) bool {
	_, hasName := textFields[kind]
	return hasName || kind == typeGroup || kind == typeTitle || kind == typeHistory
}

func contentsOf(records []record, allowance *budget.Budget) *vault.Contents {
	contents := &vault.Contents{}
	byUUID := map[string]record{}
	records = slices.Clone(records)
	for i := range records {
		r := records[i].withoutFinalNULs()
		records[i] = r
		byUUID[hex.EncodeToString(r.get(typeUUID))] = r
	}
	for _, r := range records {
		if r.isHeader {
			contents.Folders = foldersOf(r)
			continue
		}
		b := entryOf(r, contents)
		base := resolve(b, byUUID)
		// The app goes by the base entry's code, so that comes first.
		addCode(b, base, contents)
		addCode(b, r, contents)
		first := len(contents.Entries)
		contents.Entries = b.AppendTo(contents.Entries)
		if format.PayForEntries(contents.Entries[first:], allowance) != nil {
			break
		}
	}
	return contents
}

// foldersOf reads the header: the safe's name and description, and its empty groups.
func foldersOf(header record) []vault.Folder {
	const name, description, emptyGroup = 0x09, 0x0a, 0x11
	var top format.Builder
	top.Add(format.Minor("name"), string(header.get(name)))
	top.Add(format.Field("description", ""), string(header.get(description)))
	folders := []vault.Folder{{Fields: top.Fields}}
	for _, f := range header.fields {
		if f.kind == emptyGroup && len(f.data) > 0 {
			folders = append(folders, vault.Folder{Path: pathOf(f.data)})
		}
	}
	return folders
}

// timeOf reads Unix seconds, which the first releases wrote as eight hex digits.
func timeOf(data []byte) time.Time {
	if seconds, err := strconv.ParseUint(string(data), 16, 32); err == nil && len(data) == 8 {
		return format.UnixTime(seconds)
	}
	return format.UnixTime(format.LittleEndian(data).Uint(timeSize(data)))
}

// timeSize allows for the five bytes that the format's description gives a code's start.
func timeSize(data []byte) uint64 {
	if len(data) == 5 {
		return 5
	}
	return 4
}

func entryOf(r record, contents *vault.Contents) *format.Builder {
	b := &format.Builder{Entry: vault.Entry{
		Type:     "login",
		ID:       hex.EncodeToString(r.get(typeUUID)),
		Title:    string(r.get(typeTitle)),
		Folder:   pathOf(r.get(typeGroup)),
		Created:  timeOf(r.get(typeCreated)),
		Expires:  timeOf(r.get(typeExpires)),
		Modified: latest(timeOf(r.get(typeModified)), timeOf(r.get(typePasswordChanged))),
	}}
	isRead := map[byte]bool{}
	for _, f := range r.fields {
		isRepeat := isRead[f.kind]
		isRead[f.kind] = true
		switch f.kind {
		case typeUUID, typeTitle, typeGroup, typeCreated, typeExpires, typeModified, typePasswordChanged,
			typeCodeSecret, typeCodeConfig, typeCodeDigits, typeCodePeriod, typeCodeStart, typeAttachmentName:
			// No check binds a field's type, so this may be another field that damage has disguised.
			namesNothing := f.kind == typeAttachmentName && r.get(typeAttachment) == nil
			if isRepeat || namesNothing || !hasUsualSize(f) {
				addPlain(b, f)
			}
		case typeHistory:
			addHistory(b, f)
		case typeCustomFields:
			addCustomFields(b, f)
		case typeAttachment:
			name := cmp.Or(string(r.get(typeAttachmentName)), string(r.get(typeAttachmentTitle)))
			format.Attach(contents, &b.Entry, name, f.data)
		default:
			addPlain(b, f)
		}
	}
	isOfPasskey := func(f field) bool { return f.kind >= typeFirstOfPasskey && f.kind <= typeLastOfPasskey }
	if slices.ContainsFunc(r.fields, isOfPasskey) {
		contents.Warnings = append(contents.Warnings, fault.Note("passkey-not-read", b.Title))
	}
	if r.hasOtherEncoding() {
		contents.Warnings = append(contents.Warnings, fault.Note("pwsafe-not-utf8", b.Title))
	}
	return b
}

// usualSizes are those of the types that have a fixed size.
var usualSizes = map[byte][]int{
	typeUUID: {16}, typeCodeConfig: {1}, typeCodeDigits: {1}, typeCodePeriod: {1}, typeCodeStart: {4, 5, 8},
	typeCreated: timeSizes, typeExpires: timeSizes, typeModified: timeSizes, typePasswordChanged: timeSizes,
	0x09: timeSizes, 0x11: {2, 4}, 0x13: {2}, 0x15: {1}, 0x17: {2}, 0x19: {4}, 0x28: {4, 5, 8},
}

var timeSizes = []int{4, 8} // the first releases wrote eight hex digits

// hasUsualSize reports whether a field can be what its type says.
func hasUsualSize(f field) bool {
	sizes, isFixed := usualSizes[f.kind]
	return !isFixed || slices.Contains(sizes, len(f.data))
}

func latest(times ...time.Time) time.Time { return slices.MaxFunc(times, time.Time.Compare) }

// addPlain masks a field of unknown type, and writes it in hex unless it is text.
func addPlain(b *format.Builder, f field) {
	like, isKnown := textFields[f.kind]
	value := string(f.data)
	if slices.Contains(settings, f.kind) && hasUsualSize(f) {
		return
	}
	if !isKnown {
		like = vault.Field{Name: fmt.Sprintf("Field 0x%02X", f.kind), Secret: true}
		if text.SoundLength(f.data) < len(f.data) {
			value = hex.EncodeToString(f.data)
		}
	}
	b.Add(like, value)
}

// resolve gives an alias the password of the entry that it names, and a shortcut all that it lacks too.
// It returns that entry, or an empty record.
func resolve(b *format.Builder, byUUID map[string]record) record {
	at := slices.IndexFunc(b.Fields, func(f vault.Field) bool { return f.Role == vault.Password })
	if at < 0 || len(b.Fields[at].Value) != len("[[]]")+32 {
		return record{}
	}
	stored := b.Fields[at].Value
	id := stored[2 : len(stored)-2]
	isShortcut := stored == "[~"+id+"~]"
	base, found := byUUID[strings.ToLower(id)]
	if !found || !isShortcut && stored != "[["+id+"]]" {
		return record{}
	}
	b.Fields[at].Resolved = string(base.get(typePassword))
	b.Fields[at].IsResolved = true
	for _, f := range base.fields {
		role := textFields[f.kind].Role
		if isShortcut && role != "" && !format.Fields(b.Fields).Has(role) {
			addPlain(b, f)
		}
	}
	return base
}
