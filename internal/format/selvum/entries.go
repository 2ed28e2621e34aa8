package selvum

import (
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/text/jsontree"
)

var categories = map[string]string{
	"CRYPTO": "crypto", "BANKS": "bank", "SOCIAL": "social", "SUBSCRIPTIONS": "subscription",
	"CARDS": "card", "PERSONAL": "personal", "OTHER": "other",
}

func parse(plain []byte) (*vault.Contents, error) {
	document, err := jsontree.ParseObject(plain)
	if err != nil {
		return nil, err
	}
	contents := &vault.Contents{}
	for _, member := range document.Items {
		if member.Key != "entries" || member.Kind != jsontree.Array {
			contents.Entries = format.AppendUnknownEntry(contents.Entries, member)
			continue
		}
		for _, item := range member.Items {
			contents.Entries = append(contents.Entries, entry(item))
		}
	}
	return contents, nil
}

func salvage(damaged []byte) *vault.Contents {
	contents := &vault.Contents{}
	jsontree.Salvage(damaged, func(object jsontree.Value) bool {
		if object.Get("title").Kind != jsontree.String {
			return false
		}
		contents.Entries = append(contents.Entries, entry(object))
		return true
	})
	return contents
}

func entry(object jsontree.Value) vault.Entry {
	e := vault.Entry{Type: "other"}
	if object.Kind != jsontree.Object {
		e.Fields = format.AppendUnknownField(nil, object)
		return e
	}
	for _, member := range object.Items {
		plain := format.Field(member.Key, "")
		switch {
		case member.Key == "title" && member.Kind == jsontree.String && e.Title == "":
			e.Title = member.Text()
			continue
		case member.Key == "fields" && member.Kind == jsontree.Array:
			for _, item := range member.Items {
				e.Fields = appendField(e.Fields, item)
			}
			continue
		case member.Key == "category":
			if known := categories[member.Text()]; known != "" {
				e.Type, plain.Minor = known, true
			}
		case member.Key == "notes":
			plain.Role = vault.Notes
		case member.Key == "expiresAt":
			plain.Role = vault.UnixMillis
		case member.Key == "createdAt", member.Key == "updatedAt":
			plain.Role, plain.Minor = vault.UnixMillis, true
		case member.Key == "id", member.Key == "strength":
			plain.Minor = true
		default:
			plain.Secret = true
		}
		e.Fields = format.Flatten(e.Fields, plain, member)
	}
	return e
}

func appendField(fields []vault.Field, object jsontree.Value) []vault.Field {
	if object.Get("value").Kind != jsontree.String {
		return format.AppendUnknownField(fields, object)
	}
	field := format.Field(object.Get("key").Text(), object.Get("value").Text())
	field.Secret = object.Get("type").Text() != "TEXT"
	switch name := strings.ToLower(field.Name); {
	case strings.HasSuffix(name, "password"):
		field.Role = vault.Password
	case strings.HasSuffix(name, "username"), strings.HasSuffix(name, "user"), strings.HasSuffix(name, "email"):
		field.Role = vault.Username
	case strings.HasSuffix(name, "url"), strings.HasSuffix(name, "website"):
		field.Role = vault.URL
	}
	fields = append(fields, field)
	for _, member := range object.Items {
		if member.Key != "key" && member.Key != "value" && member.Key != "type" {
			member.Key = field.Name + "." + member.Key
			fields = format.AppendUnknownField(fields, member)
		}
	}
	return fields
}
