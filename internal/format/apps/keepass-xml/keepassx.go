package keepassxml

import (
	"errors"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/outcome/budget"
	"rescate/internal/text"
	"rescate/internal/text/xmltree"
)

// readKeePassX turns the dialect of KeePassX 0.4 into that of KeePass 2, and reads that.
func readKeePassX(xml string, b *budget.Budget) (*vault.Contents, error) {
	xml = strings.NewReplacer(keePassXType, "", "<br/>", "\n", "<br />", "\n").Replace(xml)
	document, err := xmltree.Parse(xml, b, nil)
	if errors.Is(err, xmltree.ErrMalformed) {
		err = format.ErrMalformed
	}
	file, root := keepass.NewFile()
	addChildren(root, document.Child("database"), true)
	return keepass.Read(file, nil, b), err
}

func addChildren(group, stored *xmltree.Element, isRoot bool) {
	for child := range stored.Children() {
		switch {
		case child.Name == "group":
			addChildren(keepass.AddGroup(group, child.Value("title"), isRoot), child, false)
		case child.Name == "entry" && child.Closed:
			addEntry(group, child)
		}
	}
}

var knownInEntry = strings.Fields(
	"title username password url comment creation lastmod expire bindesc bin icon lastaccess",
)

func addEntry(group, stored *xmltree.Element) {
	older := keepass.OlderEntry{
		Title:          stored.Value("title"),
		UserName:       stored.Value("username"),
		Password:       stored.Value("password"),
		URL:            stored.Value("url"),
		Notes:          stored.Value("comment"),
		Created:        stored.Value("creation"),
		Modified:       stored.Value("lastmod"),
		AttachmentName: stored.Value("bindesc"),
		Attachment:     text.Base64(stored.Value("bin")),
	}
	if expires := stored.Value("expire"); !format.ParseTime(expires).IsZero() { // otherwise it is a word for "never"
		older.Expires = expires
	}
	entry := older.AddTo(group)
	for child := range stored.Children() {
		if !slices.Contains(knownInEntry, child.Name) {
			entry.Add(child.Name, child.Text)
		}
	}
}
