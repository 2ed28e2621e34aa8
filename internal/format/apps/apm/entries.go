package apm

import (
	"cmp"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

const unsetDate = "0001-01-01T00:00:00Z"

var roles = map[string]vault.Role{
	"username": vault.Username, "user": vault.Username, "password": vault.Password,
	"urls": vault.URL, "registry_url": vault.URL, "cluster_url": vault.URL, "content": vault.Notes,
}

func collectionOf(key string) (collection, bool) {
	if key == historyLog.key {
		return historyLog, true
	}
	at := slices.IndexFunc(collections, func(c collection) bool { return c.key == key })
	return collections[max(at, 0)], at >= 0
}

func parse(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	document, err := jsontree.ParseObject(plain, b)
	if err != nil {
		return nil, err
	}
	contents := &vault.Contents{}
	var spaces []jsontree.Value
	for _, member := range document.Items {
		c, known := collectionOf(member.Key)
		switch {
		case known && member.Kind == jsontree.Array:
			for _, item := range member.Items {
				c.add(contents, item, b)
			}
		case member.Key == "spaces" || member.Key == "profiles":
			spaces = append(spaces, member.Items...)
		case known || !isInternal(member.Key):
			contents.Entries = format.AppendUnknownEntry(contents.Entries, member)
		}
	}
	addEmptySpaces(contents, spaces)
	if !slices.ContainsFunc(document.Items, func(member jsontree.Value) bool { return member.Key == "salt" }) {
		contents.Warnings = append(contents.Warnings, fault.Note("apm-export"))
	}
	return contents, nil
}

func addEmptySpaces(contents *vault.Contents, spaces []jsontree.Value) {
	used := map[string]bool{"default": true, "": true}
	for _, entry := range contents.Entries {
		if len(entry.Folder) > 0 {
			used[entry.Folder[0]] = true
		}
	}
	for _, space := range spaces {
		if name := space.Text(); !used[name] {
			contents.Entries = append(
				contents.Entries,
				vault.Entry{Type: "empty-folder", Title: name, Folder: []string{name}},
			)
		}
	}
}

func (c collection) add(contents *vault.Contents, object jsontree.Value, b *budget.Budget) {
	if object.Kind != jsontree.Object {
		contents.Entries = format.AppendUnknownEntry(contents.Entries, object)
		return
	}
	e := vault.Entry{Type: c.entryType, Title: object.Get(c.title).Text()}
	for _, member := range object.Items {
		isText := member.Kind == jsontree.String
		switch {
		case member.Key == c.title && isText:
		case string(member.Raw) == unsetDate:
		case c.isSpace(member.Key) && isText && e.Folder == nil:
			if space := member.Text(); space != "" {
				e.Folder = []string{space}
			}
		case member.Key == "content" && c.holdsFiles() && isText:
			c.addFile(contents, &e, object)
		default:
			c.addField(&e, member)
		}
	}
	switch c.key {
	case "totp_entries":
		e.OTP = object.Get("secret").Text()
	case historyLog.key:
		asLog(&e, object, b)
	}
	c.addMeaning(&e, object)
	contents.Entries = append(contents.Entries, e)
}

func (c collection) addField(e *vault.Entry, member jsontree.Value) {
	field := format.Field(member.Key, "")
	_, field.Secret = c.has(member.Key)
	field.Role = roles[member.Key]
	field.Minor = member.Key == "redacted"
	if member.Key == "urls" {
		field.Label = "URL"
	}
	e.Fields = format.Flatten(e.Fields, field, member)
}

// addFile shows content that is not base64 as text.
func (c collection) addFile(contents *vault.Contents, e *vault.Entry, object jsontree.Value) {
	content := object.Get("content")
	decoded := content.Base64()
	if decoded == nil && len(content.Raw) > 0 {
		c.addField(e, content)
		return
	}
	format.Attach(contents, e, cmp.Or(object.Get("file_name").Text(), e.Title), decoded)
}

func asLog(e *vault.Entry, object jsontree.Value, b *budget.Budget) {
	e.State = vault.History
	e.Title = object.Get("action").Text() + " " + object.Get("category").Text()
	e.Fields = slices.DeleteFunc(e.Fields, func(field vault.Field) bool { // the log's own chain
		return field.Name == "hash" || field.Name == "prev_hash" || field.Name == "signature"
	})
	if earlier, err := jsontree.Parse(object.Get("old_data").Bytes(), b); err == nil {
		earlier.Key = "old"
		e.Fields = format.AppendUnknownField(e.Fields, earlier)
	}
}

// salvage takes only objects that fit a collection, so none of the app's own keys is ever shown.
func salvage(damaged []byte, b *budget.Budget) *vault.Contents {
	if contents, err := parse(damaged, b); err == nil {
		return contents
	}
	contents := &vault.Contents{}
	jsontree.Salvage(damaged, b, func(object jsontree.Value) bool {
		c, found := collectionOf(object.Key)
		if !found {
			c, found = collectionLike(object)
		}
		if found {
			c.add(contents, object, b)
		}
		return found
	})
	return contents
}

// collectionLike places an object whose collection's name was lost with the damage: in the narrowest that fits.
func collectionLike(object jsontree.Value) (best collection, found bool) {
	for _, c := range append(slices.Clip(collections), historyLog) {
		isNarrower := !found || len(c.fields) < len(best.fields)
		if isNarrower && c.fits(object) {
			best, found = c, true
		}
	}
	return best, found
}

// fits reports whether object has the collection's title, and no member that the collection lacks.
func (c collection) fits(object jsontree.Value) bool {
	for _, member := range object.Items {
		known, _ := c.has(member.Key)
		if !known && member.Key != c.title && !c.isSpace(member.Key) {
			return false
		}
	}
	title := object.Get(cmp.Or(c.title, "action"))
	return len(object.Items) > 1 && title.Kind == jsontree.String
}
