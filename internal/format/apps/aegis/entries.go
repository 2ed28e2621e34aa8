package aegis

import (
	"cmp"
	"encoding/hex"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

const newestContent = 3

func parse(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	db, err := jsontree.ParseObject(plain, b)
	if err != nil {
		return nil, err
	}
	return contentsOf(db), nil
}

// parsePlain reads a whole export that is not encrypted.
func parsePlain(file []byte, b *budget.Budget) (*vault.Contents, error) {
	export, err := jsontree.ParseObject(file, b)
	if err != nil {
		return nil, err
	}
	return contentsOf(export.Get("db")), nil
}

func contentsOf(db jsontree.Value) *vault.Contents {
	contents := &vault.Contents{Original: original(db)}
	groups := map[string]string{}
	for _, group := range db.Get("groups").Items {
		contents.Folders = append(contents.Folders, format.FolderOf(group, "uuid"))
		groups[group.Get("uuid").Text()] = group.Get("name").Text()
	}
	for _, item := range db.Get("entries").Items {
		add(contents, item, groups)
	}
	contents.Entries = format.AppendUnknownMembers(
		contents.Entries,
		db,
		"version",
		"entries",
		"groups",
		"icons_optimized",
	)
	if version := db.Get("version").Uint(); version > newestContent {
		contents.Warnings = append(contents.Warnings, fault.Note("newer-content", "Aegis", version))
	}
	return contents
}

func salvage(damaged []byte, b *budget.Budget) *vault.Contents {
	contents := &vault.Contents{}
	jsontree.Salvage(damaged, b, func(object jsontree.Value) bool {
		isEntry := object.Get("info").Get("secret").Kind == jsontree.String
		if isEntry {
			add(contents, object, nil)
		}
		return isEntry
	})
	return contents
}

func add(contents *vault.Contents, item jsontree.Value, groups map[string]string) {
	title := cmp.Or(item.Get("issuer").Text(), item.Get("name").Text())
	e := vault.Entry{Type: codes.EntryType, Title: title, ID: item.Get("uuid").Text(), OTP: uriOf(item)}
	for _, member := range item.Items {
		field := format.Field(member.Key, "")
		switch member.Key {
		case "name":
			field.Role = vault.Username
		case "note":
			field.Role = vault.Notes
		case "issuer":
		case "type", "uuid", "favorite", "icon_mime", "icon_hash":
			field.Minor = true
			field.Mirrored = member.Key == "uuid" && e.ID != ""
		case "group", "groups":
			addGroups(&e, member, groups)
			continue
		case "info":
			addSettings(&e, member, item.Get("type").Text())
			continue
		case "icon":
			if icon := member.Base64(); icon != nil {
				format.Attach(contents, &e, iconName(item.Get("icon_mime").Text()), icon)
				continue
			}
		default:
			field.Secret = true
		}
		e.Fields = format.Flatten(e.Fields, field, member)
	}
	contents.Entries = append(contents.Entries, e)
}

// uriOf returns nothing for the kinds of code that no URI describes.
func uriOf(item jsontree.Value) string {
	kind := strings.ToLower(item.Get("type").Text())
	if !otp.IsKnownKind(kind) {
		return ""
	}
	info := item.Get("info")
	settings := otp.Settings{
		"secret":    info.Get("secret").Text(),
		"algorithm": info.Get("algo").Text(),
		"digits":    info.Get("digits").Text(),
		"period":    info.Get("period").Text(),
		"counter":   info.Get("counter").Text(),
	}
	if settings["algorithm"] == "MD5" { // the app keeps that for mOTP, and reads it so in any other kind
		settings["algorithm"] = otp.DefaultAlgorithm
	}
	return settings.URI(kind, item.Get("issuer").Text(), item.Get("name").Text())
}

func addSettings(e *vault.Entry, info jsontree.Value, kind string) {
	for _, setting := range info.Items {
		if setting.Key == "secret" && kind == "motp" {
			e.Fields = append(e.Fields, mOTPSecret(setting.Text())...)
			continue
		}
		field := format.Field(setting.Key, "")
		field.Minor = slices.Contains([]string{"algo", "digits", "period", "counter"}, setting.Key)
		field.Secret = !field.Minor
		e.Fields = format.Flatten(e.Fields, field, setting)
	}
}

// mOTPSecret gives the secret in hex, as the app shows it and as other apps take it.
func mOTPSecret(stored string) []vault.Field {
	field := format.Field("secret", stored)
	field.Secret = true
	decoded := otp.DecodeSecret(stored)
	if len(decoded) == 0 {
		return []vault.Field{field}
	}
	field.Value = hex.EncodeToString(decoded)
	return []vault.Field{field, codes.AsStored(stored)}
}

// iconName gives icon.svg for image/svg+xml.
func iconName(mediaType string) string {
	_, subtype, _ := strings.Cut(mediaType, "/")
	extension := strings.TrimSuffix(subtype, "+xml")
	return strings.TrimSuffix("icon."+extension, ".")
}

// addGroups takes a list of identifiers, or before version 3, one name.
func addGroups(e *vault.Entry, member jsontree.Value, groups map[string]string) {
	names := []string{member.Text()}
	for _, id := range member.Items {
		names = append(names, groups[id.Text()])
	}
	for _, name := range names {
		codes.AddGroup(e, name)
	}
}
