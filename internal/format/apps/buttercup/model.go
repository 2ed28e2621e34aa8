package buttercup

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/text/jsontree"
)

// An archive is what both formats describe.
type archive struct {
	node            // the vault's own attributes
	groups, entries nodes
}

// A node is a group or an entry.
type node struct {
	id, parent, title      string
	isDeleted              bool
	properties, attributes properties
	unknown                []vault.Field
}

// nodes keeps them in the order in which they were first met.
type nodes struct {
	list []*node
	byID map[string]*node
}

func (n *nodes) get(id string) *node {
	if n.byID == nil {
		n.byID = map[string]*node{}
	}
	if n.byID[id] == nil {
		n.byID[id] = &node{id: id}
		n.list = append(n.list, n.byID[id])
	}
	return n.byID[id]
}

// A property is a name with every value that it has had, oldest first. Deleting it sets an empty one.
type property struct {
	name   string
	values []value
}

type value struct {
	text    string
	written time.Time
}

type properties struct {
	list   []*property
	byName map[string]*property
}

func (p *properties) set(name string, v value) {
	if p.byName == nil {
		p.byName = map[string]*property{}
	}
	known := p.byName[name]
	if known == nil {
		known = &property{name: name}
		p.byName[name] = known
		p.list = append(p.list, known)
	}
	if len(known.values) == 0 || known.text() != v.text {
		known.values = append(known.values, v)
	}
}

func (p *properties) text(name string) string {
	if known := p.byName[name]; known != nil {
		return known.text()
	}
	return ""
}

func (p *property) text() string { return p.values[len(p.values)-1].text }

const (
	fieldTypePrefix  = "BC_ENTRY_FIELD_TYPE:"
	attachmentPrefix = "BC_ENTRY_ATTACHMENT:"
	entryType        = "BC_ENTRY_FACADE_TYPE"
	entryTags        = "BC_ENTRY_TAGS"
	groupRole        = "bc_group_role"
)

func (a *archive) contents(b *budget.Budget) *vault.Contents {
	contents := &vault.Contents{Folders: []vault.Folder{{Fields: a.details()}}}
	for _, group := range a.groups.list {
		path, state := a.placeOf(group.id, b)
		if !group.isDeleted && path != nil {
			contents.Folders = append(contents.Folders, vault.Folder{Path: path, State: state, Fields: group.details()})
		}
	}
	for _, entry := range a.entries.list {
		built := entry.build()
		built.Folder, built.State = a.placeOf(entry.parent, b)
		if entry.isDeleted {
			built.State = vault.Deleted
		}
		contents.Entries = built.AppendTo(contents.Entries)
		contents.Warnings = append(contents.Warnings, entry.attachmentWarnings(built.Title, b)...)
	}
	return contents
}

// placeOf walks up from a group. The depth is bounded, because a group may have been moved into itself.
func (a *archive) placeOf(groupID string, b *budget.Budget) (path []string, state vault.State) {
	const stepCost = 32
	for group := a.groups.byID[groupID]; group != nil && len(path) < limit.Depth; group = a.groups.byID[group.parent] {
		if b.Take(stepCost) != nil {
			break
		}
		path = append(path, group.title)
		if group.isDeleted || group.attributes.text(groupRole) == "trash" {
			state = vault.Deleted
		}
	}
	slices.Reverse(path)
	return path, state
}

// details are the attributes, as masked bookkeeping, and any members that are not known.
func (n *node) details() (fields []vault.Field) {
	for _, attribute := range n.attributes.list {
		isRead := strings.HasPrefix(attribute.name, fieldTypePrefix) || attribute.name == entryTags
		if !isRead && attribute.text() != "" {
			field := vault.Field{Name: attribute.name, Value: attribute.text(), Secret: true, Minor: true}
			fields = append(fields, field)
		}
	}
	return append(fields, n.unknown...)
}

var entryTypes = map[string]string{"note": "note", "credit_card": "card", "ssh_key": "ssh-key"}

var usualFields = map[string]vault.Field{
	"title":      format.Field("title", ""),
	"username":   format.UsernameField,
	"password":   format.PasswordField,
	"url":        format.URLField,
	"note":       format.NotesField,
	"notes":      format.NotesField,
	"publickey":  {Label: "Public key", Role: vault.PublicKey},
	"privatekey": {Label: "Private key", Role: vault.PrivateKey, Secret: true},
}

// cardFields take the place of the usual ones in a card.
var cardFields = map[string]vault.Field{
	"username":   {Label: "Cardholder name", Role: vault.CardHolder},
	"password":   {Label: "Card number", Role: vault.CardNumber, Secret: true},
	"type":       {Label: "Brand", Role: vault.CardBrand},
	"valid_from": {Label: "Valid from"},
	"cvv":        {Label: "CVV", Role: vault.CardCode, Secret: true},
	"expiry":     {Label: "Expiry", Role: vault.CardExpiry},
}

func (n *node) build() *format.Builder {
	b := &format.Builder{}
	b.ID = n.id
	b.Type = cmp.Or(entryTypes[n.attributes.text(entryType)], "login")
	for _, p := range n.properties.list {
		like := n.fieldFor(p.name, b.Type)
		switch {
		case p.name == "title":
			b.Title = p.text()
		case n.attributes.text(fieldTypePrefix+p.name) == "otp":
			b.AddCode(like, p.text())
		default:
			b.Add(like, p.text())
		}
		last := len(p.values) - 1
		for _, old := range p.values[:last] {
			b.AddVersion(like, old.text, old.written)
		}
		if first := p.values[0].written; b.Created.IsZero() || !first.IsZero() && first.Before(b.Created) {
			b.Created = first
		}
		if p.values[last].written.After(b.Modified) {
			b.Modified = p.values[last].written
		}
	}
	b.SetTags(strings.FieldsFunc(n.attributes.text(entryTags), func(r rune) bool { return r == ',' }))
	b.Fields = append(b.Fields, n.details()...)
	return b
}

// fieldFor masks what the owner has added, unless it is marked as text.
func (n *node) fieldFor(name, entryType string) vault.Field {
	kind := n.attributes.text(fieldTypePrefix + name)
	field, isUsual := usualFields[strings.ToLower(name)]
	if ofCard, found := cardFields[name]; found && entryType == "card" {
		field, isUsual = ofCard, true
	}
	field.Name = name
	isText := isUsual && kind == "" || kind == "text" || kind == "note"
	field.Secret = field.Secret || !isText || entryType == "note" && field.Role == vault.Notes
	return field
}

func (n *node) attachmentWarnings(title string, b *budget.Budget) (warnings []vault.Note) {
	for _, attribute := range n.attributes.list {
		id, isAttachment := strings.CutPrefix(attribute.name, attachmentPrefix)
		if isAttachment && attribute.text() != "" {
			described, _ := jsontree.Parse([]byte(attribute.text()), b) // otherwise its identifier names it
			name := cmp.Or(described.Get("name").Text(), id)
			warnings = append(warnings, fault.Note("buttercup-attachment", name, title))
		}
	}
	return warnings
}
