package bitwarden

import (
	"cmp"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/jsontree"
)

var itemTypes = map[string]string{
	"1": "login",
	"2": "note",
	"3": "card",
	"4": "identity",
	"5": "ssh-key",
	"6": "bank",
	"7": "identity",
	"8": "identity",
}

// Of a typed object's members, these are shown. Any other is masked, known or not.
var shown = setOf(`username cardholderName brand expMonth expYear title firstName middleName lastName
	address1 address2 address3 city state postalCode country company email phone publicKey keyFingerprint`)

var bookkeeping = setOf(`id organizationId creationDate revisionDate deletedDate archivedDate
	favorite reprompt passwordRevisionDate`)

func setOf(names string) map[string]bool {
	set := map[string]bool{}
	for name := range strings.FieldsSeq(names) {
		set[name] = true
	}
	return set
}

// original is an export as it was decrypted.
type original []byte

func parse(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	export, err := jsontree.ParseObject(plain, b)
	if err != nil {
		return nil, err
	}
	contents := &vault.Contents{Original: original(plain)}
	folders := map[string]string{}
	for _, list := range []string{"folders", "collections"} {
		for _, folder := range export.Get(list).Items {
			contents.Folders = append(contents.Folders, format.FolderOf(folder, "id"))
			folders[folder.Get("id").Text()] = folder.Get("name").Text()
		}
	}
	for _, item := range export.Get("items").Items {
		contents.Entries = append(contents.Entries, entry(item, folders))
	}
	contents.Entries = format.AppendUnknownMembers(
		contents.Entries,
		export,
		"encrypted",
		"folders",
		"collections",
		"items",
	)
	return contents, nil
}

func salvage(damaged []byte, b *budget.Budget) *vault.Contents {
	contents := &vault.Contents{}
	folders := map[string]string{}
	jsontree.Salvage(damaged, b, func(object jsontree.Value) bool {
		id := object.Get("id")
		name := object.Get("name")
		if id.Kind != jsontree.String || name.Kind != jsontree.String {
			return false
		}
		if object.Get("type").Kind == jsontree.Number {
			contents.Entries = append(contents.Entries, entry(object, folders))
		} else {
			folders[id.Text()] = name.Text()
		}
		return true
	})
	return contents
}

func entry(item jsontree.Value, folders map[string]string) vault.Entry {
	e := vault.Entry{
		Type:     cmp.Or(itemTypes[item.Get("type").Text()], "other"),
		Title:    item.Get("name").Text(),
		ID:       item.Get("id").Text(),
		Created:  format.ParseTime(item.Get("creationDate").Text()),
		Modified: format.ParseTime(item.Get("revisionDate").Text()),
		OTP:      item.Get("login").Get("totp").Text(),
		Passkeys: passkeysOf(item.Get("login").Get("fido2Credentials")),
	}
	if item.Get("deletedDate").Kind == jsontree.String {
		e.State = vault.Deleted
	}
	mirrored := map[string]bool{
		"id":           e.ID != "",
		"creationDate": !e.Created.IsZero(),
		"revisionDate": !e.Modified.IsZero(),
	}
	var after []vault.Field // an item's own values come first
	for _, member := range item.Items {
		field := format.Field(member.Key, "")
		switch member.Key {
		case "name":
		case "type":
			if e.Type == "other" {
				field.Minor = true
				after = format.Flatten(after, field, member)
			}
		case "secureNote":
			after = format.AppendOthers(after, member, "type")
		case "folderId", "collectionIds":
			after = append(after, placeIn(&e, member, folders)...)
		case "notes":
			field.Role = vault.Notes
			field.Secret = e.Type == "note"
			after = format.Flatten(after, field, member)
		case "fields":
			after = appendCustomFields(after, member, item)
		case "passwordHistory":
			after = appendOldPasswords(after, member)
		default:
			if member.Kind == jsontree.Object {
				e.Fields = appendTyped(e.Fields, member)
				continue
			}
			field.Minor = bookkeeping[member.Key]
			field.Secret = !bookkeeping[member.Key]
			field.Mirrored = mirrored[member.Key]
			after = format.Flatten(after, field, member)
		}
	}
	e.Versions = versionsOf(e, item.Get("passwordHistory"))
	e.Fields = append(e.Fields, after...)
	return e
}

// placeIn makes the first folder or collection the entry's folder, and returns the others as fields.
func placeIn(e *vault.Entry, ids jsontree.Value, folders map[string]string) (others []vault.Field) {
	for _, id := range append([]jsontree.Value{ids}, ids.Items...) {
		name := folders[id.Text()]
		switch {
		case name == "", id.Text() == "": // a folder whose identifier is null is not that of every item
		case e.Folder == nil:
			e.Folder = []string{name}
		default:
			others = append(others, format.Field("collection", name))
		}
	}
	return others
}

func appendOldPasswords(fields []vault.Field, history jsontree.Value) []vault.Field {
	for _, old := range history.Items {
		password := format.Field("oldPassword", old.Get("password").Text())
		password.Secret = true
		password.Minor = true
		password.Mirrored = true
		date := format.Field("lastUsedDate", old.Get("lastUsedDate").Text())
		date.Minor = true
		date.Mirrored = !format.ParseTime(date.Value).IsZero()
		fields = append(fields, password, date)
		fields = format.AppendOthers(fields, old, "password", "lastUsedDate")
	}
	return fields
}

// versionsOf makes a version of each old password. Bitwarden lists them newest first, and keeps nothing else of one.
func versionsOf(e vault.Entry, history jsontree.Value) (versions []vault.Entry) {
	for _, old := range slices.Backward(history.Items) {
		password := format.Field("password", old.Get("password").Text())
		password.Role = vault.Password
		password.Secret = true
		versions = append(versions, vault.Entry{
			Type:     e.Type,
			Title:    e.Title,
			Folder:   e.Folder,
			State:    vault.History,
			ID:       e.ID,
			Created:  e.Created,
			Modified: format.ParseTime(old.Get("lastUsedDate").Text()),
			Fields:   []vault.Field{password},
		})
	}
	return versions
}

func appendTyped(fields []vault.Field, object jsontree.Value) []vault.Field {
	for _, member := range object.Items {
		if member.Key == "uris" {
			fields = appendURIs(fields, member)
			continue
		}
		field := format.Field(member.Key, "")
		field.Minor = bookkeeping[member.Key]
		field.Secret = !shown[member.Key] && !field.Minor
		field.Role = roleOf(object.Key, member.Key)
		fields = format.Flatten(fields, field, member)
	}
	return fields
}

func appendURIs(fields []vault.Field, list jsontree.Value) []vault.Field {
	for _, uri := range list.Items {
		fields = format.Flatten(fields, vault.Field{Name: "uri", Label: "URL", Role: vault.URL}, uri.Get("uri"))
		fields = format.Flatten(fields, vault.Field{Name: "match", Label: "Match", Minor: true}, uri.Get("match"))
		fields = format.AppendOthers(fields, uri, "uri", "match")
	}
	return fields
}

func appendCustomFields(fields []vault.Field, list, item jsontree.Value) []vault.Field {
	const text, boolean, linked = "0", "2", "3"
	for _, custom := range list.Items {
		kind := custom.Get("type").Text()
		field := vault.Field{
			Name:   custom.Get("name").Text(),
			Value:  custom.Get("value").Text(),
			Secret: kind != text && kind != boolean,
		}
		if kind == linked {
			field = linkedField(field.Name, custom.Get("linkedId"), item)
		}
		fields = append(fields, field)
		fields = format.AppendOthers(fields, custom, "name", "value", "type", "linkedId")
	}
	return fields
}
