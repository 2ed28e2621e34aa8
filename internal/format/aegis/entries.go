package aegis

import (
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

const newestContent = 3

func parse(plain []byte) (*vault.Contents, error) {
	db, err := jsontree.ParseObject(plain)
	if err != nil {
		return nil, err
	}
	groups := map[string]string{}
	for _, group := range db.Get("groups").Items {
		groups[group.Get("uuid").Text()] = group.Get("name").Text()
	}
	contents := &vault.Contents{}
	for _, item := range db.Get("entries").Items {
		add(contents, item, groups)
	}
	contents.Entries = format.AppendUnknownMembers(contents.Entries, db, "version", "entries", "groups", "icons_optimized")
	if version := db.Get("version").Uint(); version > newestContent {
		contents.Warnings = append(contents.Warnings, fault.Note("newer-content", "Aegis", version))
	}
	return contents, nil
}

func salvage(damaged []byte) *vault.Contents {
	contents := &vault.Contents{}
	jsontree.Salvage(damaged, func(object jsontree.Value) bool {
		isEntry := object.Get("info").Get("secret").Kind == jsontree.String
		if isEntry {
			add(contents, object, nil)
		}
		return isEntry
	})
	return contents
}

func add(contents *vault.Contents, item jsontree.Value, groups map[string]string) {
	info := item.Get("info")
	issuer := item.Get("issuer").Text()
	name := item.Get("name").Text()
	e := vault.Entry{Type: "otp", Title: issuer}
	if issuer == "" {
		e.Title = name
	}
	if kind := item.Get("type").Text(); kind == "totp" || kind == "hotp" || kind == "steam" {
		e.OTP = otp.URI(kind, issuer, name, map[string]string{
			"secret": info.Get("secret").Text(), "algorithm": info.Get("algo").Text(), "digits": info.Get("digits").Text(),
			"period": info.Get("period").Text(), "counter": info.Get("counter").Text(),
		})
	}
	for _, member := range item.Items {
		field := format.Field(member.Key, "")
		switch member.Key {
		case "name":
			field.Role = vault.Username
		case "note":
			field.Role = vault.Notes
		case "issuer", "type":
		case "uuid", "favorite", "icon_mime", "icon_hash":
			field.Minor = true
		case "group", "groups":
			addGroups(&e, member, groups)
			continue
		case "info":
			for _, setting := range member.Items {
				field = format.Field(setting.Key, "")
				field.Minor = strings.Contains(" algo digits period counter ", " "+setting.Key+" ")
				field.Secret = !field.Minor
				e.Fields = format.Flatten(e.Fields, field, setting)
			}
			continue
		case "icon":
			if icon := member.Base64(); icon != nil {
				_, subtype, _ := strings.Cut(item.Get("icon_mime").Text(), "/")
				format.Attach(contents, &e, strings.TrimSuffix("icon."+strings.TrimSuffix(subtype, "+xml"), "."), icon)
				continue
			}
		default:
			field.Secret = true
		}
		e.Fields = format.Flatten(e.Fields, field, member)
	}
	contents.Entries = append(contents.Entries, e)
}

// addGroups makes the first group the folder. Before version 3 there was one, by name.
func addGroups(e *vault.Entry, member jsontree.Value, groups map[string]string) {
	names := []string{member.Text()}
	for _, id := range member.Items {
		names = append(names, groups[id.Text()])
	}
	for _, name := range names {
		if name != "" && e.Folder == nil {
			e.Folder = []string{name}
		} else if name != "" {
			e.Fields = append(e.Fields, format.Field("group", name))
		}
	}
}
