package bitwarden

import (
	"cmp"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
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

func parse(plain []byte) (*vault.Contents, error) {
	export, err := jsontree.ParseObject(plain)
	if err != nil {
		return nil, err
	}
	folders := map[string]string{}
	for _, list := range []string{"folders", "collections"} {
		for _, folder := range export.Get(list).Items {
			folders[folder.Get("id").Text()] = folder.Get("name").Text()
		}
	}
	contents := &vault.Contents{}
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

func salvage(damaged []byte) *vault.Contents {
	contents := &vault.Contents{}
	folders := map[string]string{}
	jsontree.Salvage(damaged, func(object jsontree.Value) bool {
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
		Type:  cmp.Or(itemTypes[item.Get("type").Text()], "other"),
		Title: item.Get("name").Text(),
		OTP:   item.Get("login").Get("totp").Text(),
	}
	if item.Get("deletedDate").Kind == jsontree.String {
		e.State = vault.Deleted
	}
	var after []vault.Field // an item's own values come first
	for _, member := range item.Items {
		field := format.Field(member.Key, "")
		switch member.Key {
		case "name", "type", "secureNote":
		case "folderId", "collectionIds":
			for _, id := range append([]jsontree.Value{member}, member.Items...) {
				if name := folders[id.Text()]; name != "" && e.Folder == nil {
					e.Folder = []string{name}
				} else if name != "" {
					after = append(after, format.Field("collection", name))
				}
			}
		case "notes":
			field.Role = vault.Notes
			field.Secret = e.Type == "note"
			after = format.Flatten(after, field, member)
		case "fields":
			after = appendCustomFields(after, member)
		case "passwordHistory":
			for _, old := range member.Items {
				password := format.Field("oldPassword", old.Get("password").Text())
				date := format.Field("lastUsedDate", old.Get("lastUsedDate").Text())
				password.Secret, date.Minor = true, true
				after = append(after, password, date)
			}
		default:
			if member.Kind == jsontree.Object {
				e.Fields = appendTyped(e.Fields, member)
			} else {
				field.Minor = bookkeeping[member.Key]
				field.Secret = !bookkeeping[member.Key]
				after = format.Flatten(after, field, member)
			}
		}
	}
	e.Fields = append(e.Fields, after...)
	return e
}

func appendTyped(fields []vault.Field, object jsontree.Value) []vault.Field {
	for _, member := range object.Items {
		field := format.Field(member.Key, "")
		field.Minor = bookkeeping[member.Key]
		field.Secret = !shown[member.Key] && !field.Minor
		switch member.Key {
		case "username":
			field.Role = vault.Username
		case "password":
			field.Role = vault.Password
		case "uris":
			for _, uri := range member.Items {
				fields = format.Flatten(fields, vault.Field{Name: "uri", Label: "URL", Role: vault.URL}, uri.Get("uri"))
				fields = format.Flatten(
					fields,
					vault.Field{Name: "match", Label: "Match", Minor: true},
					uri.Get("match"),
				)
			}
			continue
		}
		fields = format.Flatten(fields, field, member)
	}
	return fields
}

func appendCustomFields(fields []vault.Field, list jsontree.Value) []vault.Field {
	const text, boolean, linked = "0", "2", "3"
	for _, custom := range list.Items {
		kind := custom.Get("type").Text()
		field := vault.Field{
			Name:   custom.Get("name").Text(),
			Value:  custom.Get("value").Text(),
			Secret: kind != text && kind != boolean,
		}
		if kind == linked {
			field.Value = custom.Get("linkedId").Text()
			field.Secret = false
			field.Minor = true
		}
		fields = append(fields, field)
	}
	return fields
}
