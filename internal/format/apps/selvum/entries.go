package selvum

import (
	"cmp"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/jsontree"
)

var categories = map[string]string{
	"CRYPTO": "crypto", "BANKS": "bank", "SOCIAL": "social", "SUBSCRIPTIONS": "subscription",
	"CARDS": "card", "PERSONAL": "personal", "OTHER": "other",
}

func parse(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	document, err := jsontree.ParseObject(plain, b)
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

func salvage(damaged []byte, b *budget.Budget) *vault.Contents {
	contents := &vault.Contents{}
	jsontree.Salvage(damaged, b, func(object jsontree.Value) bool {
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
	times := map[string]*time.Time{"createdAt": &e.Created, "updatedAt": &e.Modified, "expiresAt": &e.Expires}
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
		case times[member.Key] != nil:
			plain.Role = vault.UnixMillis
			plain.Minor = member.Key != "expiresAt"
			*times[member.Key] = timeOf(member)
			plain.Mirrored = !times[member.Key].IsZero()
		case member.Key == "id":
			e.ID = member.Text()
			plain.Minor = true
			plain.Mirrored = e.ID != ""
		case member.Key == "strength":
			plain.Minor = true
		default:
			plain.Secret = true
		}
		e.Fields = format.Flatten(e.Fields, plain, member)
	}
	if e.Type == "card" {
		for i, field := range e.Fields {
			e.Fields[i].Role = cmp.Or(field.Role, cardRoles[strings.TrimPrefix(strings.ToLower(field.Name), "card")])
		}
	}
	return e
}

// cardRoles go by a field's name, less any "card" before it. The spec lists no names, so these are the likely ones.
var cardRoles = map[string]vault.Role{
	"number":     vault.CardNumber,
	"holder":     vault.CardHolder,
	"holdername": vault.CardHolder,
	"cvv":        vault.CardCode,
	"cvc":        vault.CardCode,
	"expiry":     vault.CardExpiry,
	"expirydate": vault.CardExpiry,
}

func timeOf(millis jsontree.Value) time.Time {
	const year10000 = 253_402_300_800_000
	if millis.Uint() == 0 || millis.Uint() >= year10000 {
		return time.Time{}
	}
	return time.UnixMilli(int64(millis.Uint())).UTC()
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
