package keepassxml

import (
	"encoding/hex"
	"errors"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/limit"
	"rescate/internal/text"
	"rescate/internal/text/xmltree"
)

// readKeePass1 turns the flat list of KeePass 1.x into the dialect of KeePass 2, and reads that.
func readKeePass1(xml string, b *budget.Budget) (*vault.Contents, error) {
	document, err := xmltree.Parse(xml, b, nil)
	if errors.Is(err, xmltree.ErrMalformed) {
		err = format.ErrMalformed
	}
	file, root := keepass.NewFile()
	groups := groupTree{}
	for stored := range document.Child("pwlist").All("pwentry") {
		if stored.Closed {
			addListedEntry(groups.at(root, pathOf(stored)), stored)
		}
	}
	return keepass.Read(file, nil, b), err
}

// pathOf joins an entry's group to the groups above it, which the attribute tree parts with backslashes.
func pathOf(entry *xmltree.Element) (path []string) {
	group := entry.Child("group")
	if group == nil { // the owner chooses what is exported
		return nil
	}
	if above := group.Attribute("tree"); above != "" {
		path = strings.SplitN(above, `\`, limit.Depth)
	}
	return append(path, group.Text)
}

// A groupTree finds a group by its parent and its name.
type groupTree map[groupKey]*xmltree.Element

type groupKey struct {
	parent *xmltree.Element
	name   string
}

func (t groupTree) at(group *xmltree.Element, path []string) *xmltree.Element {
	for depth, name := range path {
		key := groupKey{group, name}
		if t[key] == nil {
			t[key] = keepass.AddGroup(group, name, depth == 0)
		}
		group = t[key]
	}
	return group
}

var knownInListedEntry = strings.Fields(`group title username password url notes uuid image
	creationtime lastmodtime lastaccesstime expiretime attachdesc attachment`)

func addListedEntry(group, stored *xmltree.Element) {
	id, _ := hex.DecodeString(stored.Value("uuid")) // an entry can do without one
	older := keepass.OlderEntry{
		UUID:           id,
		Title:          stored.Value("title"),
		UserName:       stored.Value("username"),
		Password:       stored.Value("password"),
		URL:            stored.Value("url"),
		Notes:          stored.Value("notes"),
		Created:        stored.Value("creationtime"),
		Modified:       stored.Value("lastmodtime"),
		AttachmentName: stored.Value("attachdesc"),
		Attachment:     text.Base64(stored.Value("attachment")),
	}
	if expires := stored.Child("expiretime"); expires != nil && expires.Attribute("expires") == "true" {
		older.Expires = expires.Text
	}
	entry := older.AddTo(group)
	for child := range stored.Children() {
		isUnread := child.Name == "attachment" && older.Attachment == nil
		if isUnread || !slices.Contains(knownInListedEntry, child.Name) {
			entry.Add(child.Name, child.Text)
		}
	}
}
