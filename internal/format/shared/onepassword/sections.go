package onepassword

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/text/jsontree"
)

// roles goes by an entry's type, and then by the identifier that the app's template gives a field.
var roles = map[string]map[string]vault.Role{
	"card": {
		"cardholder": vault.CardHolder,
		"type":       vault.CardBrand,
		"ccnum":      vault.CardNumber,
		"cvv":        vault.CardCode,
		"expiry":     vault.CardExpiry,
		"expiry_mm":  vault.CardExpiryMonth,
		"expiry_yy":  vault.CardExpiryYear,
	},
	"identity": {
		"firstname": vault.FirstName,
		"initial":   vault.MiddleName,
		"lastname":  vault.LastName,
		"company":   vault.Company,
		"email":     vault.Email,
		"defphone":  vault.Phone,
		"street":    vault.Address,
		"city":      vault.City,
		"state":     vault.Region,
		"zip":       vault.PostalCode,
		"country":   vault.Country,
	},
	"server":        {"url": vault.URL, "username": vault.Username, "password": vault.Password},
	"database":      {"username": vault.Username, "password": vault.Password},
	"email-account": {"pop_username": vault.Username, "pop_password": vault.Password},
	"ssh-key":       {"privateKey": vault.PrivateKey},
}

func (item *Item) roleOf(id string) vault.Role { return roles[item.Type][id] }

// openKinds are the kinds of value that the app shows unmasked.
var openKinds = []string{
	"string", "url", "URL", "phone", "email", "menu", "gender", "address", "date", "monthYear",
	"cctype", "creditCardType",
}

func (item *Item) addSections(list jsontree.Value) {
	for _, section := range list.Items {
		for _, stored := range section.Get("fields").Items {
			item.addSectionField(section.Get("title").Text(), stored)
			item.AddOthers(stored, "t", "title", "n", "id", "k", "v", "value",
				"a", "indexAtSource", "guarded", "multiline", "dontGenerate", "inputTraits", "clipboardFilter")
		}
		item.AddOthers(section, "title", "name", "fields")
	}
}

func (item *Item) addSectionField(section string, stored jsontree.Value) {
	id := either(stored, "n", "id").Text()
	title := either(stored, "t", "title").Text()
	name := cmp.Or(title, id, "field")
	if section != "" {
		name = section + ": " + name
	}
	// An attachment has no room for the title that its owner gave it.
	if fileName := stored.Get("value").Get("file").Get("fileName").Text(); title != "" && title != fileName {
		item.Add(vault.Field{Name: name}, fileName)
	}
	value := stored.Get("v")
	value.Key = stored.Get("k").Text()
	// An export names the kind by the one member of an object.
	for _, each := range append(slices.Clip(stored.Get("value").Items), value) {
		item.addValue(vault.Field{Name: name, Role: item.roleOf(id)}, id, each)
	}
}

// addValue takes a value whose Key is its kind.
func (item *Item) addValue(like vault.Field, id string, value jsontree.Value) {
	kind := value.Key
	like.Secret = !slices.Contains(openKinds, kind) || like.Role == vault.CardNumber
	switch {
	case kind == "file":
		item.addDocument(value)
	case value.Kind == jsontree.Object:
		item.addParts(like, value)
	case value.Kind == jsontree.String && (kind == "totp" || strings.HasPrefix(id, "TOTP_")):
		item.AddCode(like, value.Text())
	default:
		like.Resolved = asDate(kind, value.Text())
		like.IsResolved = like.Resolved != ""
		item.Fields = format.Flatten(item.Fields, like, value)
	}
}

// addParts adds the members of an address, an email address or a key.
func (item *Item) addParts(whole vault.Field, value jsontree.Value) {
	for _, part := range value.Items {
		like := whole
		if part.Key != "email_address" {
			like.Name += ": " + part.Key
			like.Role = item.roleOf(part.Key)
		}
		item.Fields = format.Flatten(item.Fields, like, part)
	}
}

// asDate returns a number as the app shows it, or nothing.
func asDate(kind, stored string) string {
	number, err := strconv.ParseInt(stored, 10, 64)
	switch {
	case err != nil:
		return ""
	case kind == "date":
		return time.Unix(number, 0).UTC().Format(time.DateOnly)
	case kind == "monthYear" && len(stored) == len("202012"):
		return fmt.Sprintf("%02d/%d", number%100, number/100)
	}
	return ""
}
