// Package onepassword turns 1Password's items into entries. OPVault, Agile Keychain
// and the .1pux export wrap them differently, and spell their members a little differently.
package onepassword

import (
	"cmp"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/text/jsontree"
)

var categories = map[string]string{
	"001": "login",
	"002": "card",
	"003": "note",
	"004": "identity",
	"005": "login", // a password alone
	"006": "document",
	"100": "software-licence",
	"101": "bank",
	"102": "database",
	"103": "driving-licence",
	"104": "outdoor-licence",
	"105": "membership",
	"106": "passport",
	"107": "rewards",
	"108": "social-security",
	"109": "router",
	"110": "server",
	"111": "email-account",
	"112": "token",
	"114": "ssh-key",
}

// An Item is an entry that is being put together.
type Item struct {
	format.Builder
	// Documents are the files that a .1pux export keeps beside the item.
	Documents []Document
}

// A Document names a file of an item.
type Document struct{ ID, Name string }

// NewItem starts an entry of one of 1Password's numbered categories.
func NewItem(id, category string) *Item {
	item := &Item{}
	item.ID = id
	item.Type = categories[category]
	if item.Type == "" {
		item.Type = "other"
		item.Add(format.Minor("category"), category)
	}
	return item
}

// ReadOverview reads what the app shows in its list.
func (item *Item) ReadOverview(overview jsontree.Value) {
	item.Title = overview.Get("title").Text()
	item.AddURL(overview.Get("url").Text(), "")
	item.addURLs(overview.Get("URLs"))
	item.addURLs(overview.Get("urls"))
	item.ReadTags(overview.Get("tags"))
	item.AddOthers(overview, "title", "url", "URLs", "urls", "tags",
		"ainfo", "subtitle", "ps", "pbe", "pgrng", "icons", "watchtowerExclusions")
}

// ReadTags reads a list of strings.
func (item *Item) ReadTags(stored jsontree.Value) {
	tags := item.Tags
	for _, tag := range stored.Items {
		tags = append(tags, tag.Text())
	}
	item.SetTags(tags)
}

// AddOthers adds, masked, each member of an object but the known ones.
func (item *Item) AddOthers(object jsontree.Value, known ...string) {
	item.Fields = format.AppendOthers(item.Fields, object, known...)
}

// AddURL adds an address once, because an item's first address is stored twice.
func (item *Item) AddURL(address, label string) {
	like := format.URLField
	if label != "" && label != "website" {
		like.Name, like.Label = label, ""
	}
	at := slices.IndexFunc(item.Fields, func(f vault.Field) bool { return f.Role == vault.URL && f.Value == address })
	if at < 0 {
		item.Add(like, address)
	} else if like.Label == "" {
		like.Value = address
		item.Fields[at] = like
	}
}

func (item *Item) addURLs(list jsontree.Value) {
	for _, link := range list.Items {
		item.AddURL(either(link, "u", "url").Text(), either(link, "l", "label").Text())
		item.AddOthers(link, "u", "url", "l", "label", "mode")
	}
}

// either returns a member by its short name, or else by its long one.
func either(object jsontree.Value, short, long string) jsontree.Value {
	if member := object.Get(short); member.Kind != jsontree.Null {
		return member
	}
	return object.Get(long)
}

// ReadDetails reads what the app shows once the item is chosen.
func (item *Item) ReadDetails(details jsontree.Value) {
	var flat []jsontree.Value // they come last, because a section may repeat them
	for _, member := range details.Items {
		switch member.Key {
		case "fields", "loginFields":
			item.addFormFields(member)
		case "sections":
			item.addSections(member)
		case "URLs":
			item.addURLs(member)
		case "password":
			item.Add(format.PasswordField, member.Text())
		case "notesPlain":
			notes := format.NotesField
			notes.Secret = item.Type == "note"
			item.Add(notes, member.Text())
		case "passwordHistory":
			item.addHistory(member)
		case "documentAttributes":
			item.addDocument(member)
		default:
			flat = append(flat, member)
		}
	}
	for _, member := range flat {
		item.addFlatMember(member)
	}
}

// addFormFields adds what was saved from a web form. Only its user name is known to be no secret.
func (item *Item) addFormFields(list jsontree.Value) {
	for _, stored := range list.Items {
		name := cmp.Or(stored.Get("name").Text(), stored.Get("id").Text(), "field")
		like := vault.Field{Name: name, Secret: true}
		switch strings.ToLower(stored.Get("designation").Text()) {
		case "username":
			like = format.UsernameField
		case "password":
			like = format.PasswordField
		}
		item.Fields = format.Flatten(item.Fields, like, stored.Get("value"))
		item.AddOthers(stored, "name", "id", "value", "designation", "type", "fieldType")
	}
}

func (item *Item) addHistory(list jsontree.Value) {
	for _, old := range list.Items {
		item.AddVersion(format.PasswordField, old.Get("value").Text(), format.UnixTime(old.Get("time").Uint()))
		item.AddOthers(old, "value", "time")
	}
}

func (item *Item) addDocument(stored jsontree.Value) {
	document := Document{ID: stored.Get("documentId").Text(), Name: stored.Get("fileName").Text()}
	if document != (Document{}) {
		item.Documents = append(item.Documents, document)
	}
	item.AddOthers(stored, "documentId", "fileName", "decryptedSize")
}

// cardLabels stand in for names such as "ccnum".
var cardLabels = map[vault.Role]string{
	vault.CardHolder:      "Cardholder name",
	vault.CardNumber:      "Card number",
	vault.CardCode:        "CVV",
	vault.CardExpiryMonth: "Exp month",
	vault.CardExpiryYear:  "Exp year",
}

// addFlatMember adds a value of one of the oldest kinds of item, which have no sections.
func (item *Item) addFlatMember(member jsontree.Value) {
	like := format.Field(member.Key, "")
	like.Secret = true
	like.Role = item.roleOf(member.Key)
	like.Label = cmp.Or(cardLabels[like.Role], like.Label)
	like.Minor = slices.Contains([]string{"htmlAction", "htmlID", "htmlForm", "htmlMethod", "htmlName"}, member.Key)
	isInSection := func(f vault.Field) bool { return f.Role == like.Role && f.Value == member.Text() }
	if like.Role == "" || !slices.ContainsFunc(item.Fields, isInSection) {
		item.Fields = format.Flatten(item.Fields, like, member)
	}
}
