package kdbx

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"net/url"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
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

func (db *database) addGroup(group *element, folder []string, state vault.State) {
	if id := group.value("UUID"); id == db.recycleBin && strings.Trim(id, "A=") != "" {
		state = vault.Deleted
	}
	if notes := group.child("Notes"); notes != nil && notes.closed && notes.text != "" {
		field := vault.Field{Name: "Notes", Label: "Notes", Role: vault.Notes, Value: notes.text}
		db.contents.Entries = append(db.contents.Entries, vault.Entry{Type: "folder-note", Title: group.value("Name"), Folder: folder, State: state, Fields: []vault.Field{field}})
	}
	for child := group.first; child != nil; child = child.next {
		switch {
		case child.name == "Group":
			db.addGroup(child, append(slices.Clip(folder), child.value("Name")), state)
		case child.name == "Entry" && child.closed:
			current := len(db.contents.Entries)
			db.addEntry(child, folder, state, nil)
			for old := range child.child("History").all("Entry") {
				db.addEntry(old, folder, vault.History, db.contents.Entries[current].Attachments)
			}
		}
	}
}

// addEntry lets an old version share the attachments that are still the current one's.
func (db *database) addEntry(stored *element, folder []string, state vault.State, current []vault.Attachment) {
	e := vault.Entry{Type: "login", Folder: folder, State: state, Fields: make([]vault.Field, 0, 6)}
	for pair := range stored.all("String") {
		name := pair.value("Key")
		value := cmp.Or(pair.child("Value"), &element{})
		field, standard := standardFields[name]
		if name == "Title" && e.Title == "" {
			e.Title = value.text
		} else if value.text != "" || !standard {
			field.Name, field.Value = name, value.text
			field.Secret = field.Secret || value.protected || isOTPField(name)
			e.Fields = append(e.Fields, field)
		}
	}
	rank := func(f vault.Field) int {
		return slices.Index([]vault.Role{vault.Username, vault.Password, vault.URL, "", vault.Notes}, f.Role)
	}
	slices.SortStableFunc(e.Fields, func(a, b vault.Field) int { return rank(a) - rank(b) })
	e.OTP = otpOf(e)
	db.addDetails(&e, stored)
	for pair := range stored.all("Binary") {
		db.attach(&e, pair, current)
	}
	db.contents.Entries = append(db.contents.Entries, e)
}

func (db *database) addDetails(e *vault.Entry, stored *element) {
	add := func(name, label, value string, minor bool) {
		if value != "" {
			e.Fields = append(e.Fields, vault.Field{Name: name, Label: label, Value: value, Minor: minor})
		}
	}
	times := stored.child("Times")
	add("Tags", "Tags", stored.value("Tags"), false)
	if strings.EqualFold(times.value("Expires"), "True") {
		add("ExpiryTime", "Expiry", db.time(times.value("ExpiryTime")), false)
	}
	add("OverrideURL", "Override URL", stored.value("OverrideURL"), true)
	add("DefaultSequence", "Auto-type", stored.child("AutoType").value("DefaultSequence"), true)
	add("CreationTime", "Created at", db.time(times.value("CreationTime")), true)
	add("LastModificationTime", "Updated at", db.time(times.value("LastModificationTime")), true)
	for item := range stored.child("CustomData").all("Item") {
		e.Fields = append(e.Fields, vault.Field{Name: item.value("Key"), Value: item.value("Value"), Secret: true, Minor: true})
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

func (db *database) attach(e *vault.Entry, pair *element, current []vault.Attachment) {
	name := pair.value("Key")
	value := cmp.Or(pair.child("Value"), &element{})
	content, found := db.attachments[value.attribute("Ref")]
	if value.attribute("Ref") == "" {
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

func isOTPField(name string) bool {
	return name == "otp" || name == "TOTP Seed" || strings.Contains(name, "Otp-Secret")
}

// otpOf reads each way that KeePass, KeePassXC and their plugins store one-time codes.
func otpOf(e vault.Entry) string {
	if !slices.ContainsFunc(e.Fields, func(f vault.Field) bool { return isOTPField(f.Name) }) {
		return ""
	}
	fields := map[string]string{}
	for _, field := range e.Fields {
		fields[field.Name] = field.Value
	}
	if query, _ := url.ParseQuery(fields["otp"]); query.Has("key") && !strings.Contains(fields["otp"], "://") {
		return otp.URI("totp", "", e.Title, map[string]string{"secret": query.Get("key"), "digits": query.Get("size"), "period": query.Get("step"), "algorithm": query.Get("otpHashMode")})
	}
	if fields["otp"] != "" {
		return fields["otp"]
	}
	if seed := fields["TOTP Seed"]; seed != "" {
		period, digits, _ := strings.Cut(fields["TOTP Settings"], ";")
		digits, _, _ = strings.Cut(digits, ";")
		if digits == "S" {
			return otp.URI("steam", "", e.Title, map[string]string{"secret": seed, "period": period})
		}
		return otp.URI("totp", "", e.Title, map[string]string{"secret": seed, "period": period, "digits": digits})
	}
	for _, kind := range [][2]string{{"totp", "TimeOtp-"}, {"hotp", "HmacOtp-"}} {
		field := func(name string) string { return fields[kind[1]+name] }
		fromHex, _ := hex.DecodeString(strings.ReplaceAll(field("Secret-Hex"), " ", ""))
		fromBase64, _ := base64.StdEncoding.DecodeString(field("Secret-Base64"))
		if secret := cmp.Or(field("Secret-Base32"), otp.EncodeSecret(slices.Concat([]byte(field("Secret")), fromHex, fromBase64))); secret != "" {
			return otp.URI(kind[0], "", e.Title, map[string]string{
				"secret": secret, "digits": field("Length"), "period": field("Period"), "algorithm": field("Algorithm"), "counter": field("Counter"),
			})
		}
	}
	return ""
}
