package twofas

import (
	"cmp"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

var salvage = codes.Salvager("secret", func(service jsontree.Value) codes.Account {
	return accountOf(service, "")
})

// parsePlain reads a whole backup that is not encrypted.
func parsePlain(file []byte, b *budget.Budget) (*vault.Contents, error) {
	backup, err := jsontree.ParseObject(file, b)
	if err != nil {
		return nil, err
	}
	contents := contentsOf(backup.Get("services"), backup)
	contents.Entries = format.AppendUnknownMembers(contents.Entries, backup,
		"services", "groups", "updatedAt", "schemaVersion", "appVersionCode", "appVersionName", "appOrigin")
	return contents, nil
}

// parseServices reads the decrypted list. The groups lie outside it.
func parseServices(plain []byte, backup jsontree.Value, b *budget.Budget) (*vault.Contents, error) {
	services, err := jsontree.ParseArray(plain, b)
	if err != nil {
		return nil, err
	}
	return contentsOf(services, backup), nil
}

func contentsOf(services, backup jsontree.Value) *vault.Contents {
	contents := &vault.Contents{}
	groups := map[string]string{}
	for _, group := range backup.Get("groups").Items {
		contents.Folders = append(contents.Folders, format.FolderOf(group, "id"))
		groups[group.Get("id").Text()] = group.Get("name").Text()
	}
	homeless := 0
	for _, service := range services.Items {
		account := accountOf(service, backup.Get("appOrigin").Text())
		id := service.Get("groupId").Text()
		if name, isListed := groups[id]; isListed && id != "" {
			account.Groups = []string{name}
		} else if id != "" {
			homeless++
		}
		contents.Entries = append(contents.Entries, account.Entry())
	}
	if homeless > 0 {
		contents.Warnings = append(contents.Warnings, groupLost(homeless))
	}

	const firstWithKinds = 3
	schema := backup.Get("schemaVersion").Uint()
	if schema > newestSchema {
		contents.Warnings = append(contents.Warnings, fault.Note("newer-content", "2FAS", schema))
	} else if schema > 0 && schema < firstWithKinds {
		contents.Warnings = append(contents.Warnings, fault.Note("2fas-no-kinds"))
	}
	return contents
}

func groupLost(accounts int) vault.Note { return fault.Note("2fas-group-lost", accounts) }

func isGroupLost(note vault.Note) bool { return note.Code == groupLost(0).Code }

// firstCounter is what the app takes where a counter is left out.
func firstCounter(origin string) string {
	if origin == "ios" {
		return "0"
	}
	return "1"
}

func accountOf(service jsontree.Value, origin string) codes.Account {
	settings := service.Get("otp")
	a := codes.Account{
		Title:     service.Get("name").Text(),
		Issuer:    settings.Get("issuer").Text(),
		Name:      cmp.Or(settings.Get("account").Text(), settings.Get("label").Text()),
		Kind:      cmp.Or(settings.Get("tokenType").Text(), "TOTP"),
		Secret:    service.Get("secret").Text(),
		Algorithm: settings.Get("algorithm").Text(),
		Digits:    settings.Get("digits").Text(),
		Period:    settings.Get("period").Text(),
		Counter:   settings.Get("counter").Text(),
	}
	if a.Kind == "HOTP" {
		a.Counter = cmp.Or(a.Counter, firstCounter(origin))
	}
	if millis := service.Get("updatedAt").Uint(); millis > 0 && millis < 1<<47 {
		a.Modified = time.UnixMilli(int64(millis)).UTC()
	}
	// The link is only kept: its secret may be hidden, and its settings out of date.
	link := vault.Field{Name: "link", Label: "Link", Secret: true, Minor: true}
	label := vault.Field{Name: "label", Label: "Label", Minor: true}
	a.Others = format.Flatten(a.Others, label, settings.Get("label"))
	a.Others = format.Flatten(a.Others, link, settings.Get("link"))
	a.Others = append(a.Others, codes.Unknown(service,
		"name", "secret", "otp", "groupId", "updatedAt", "type", "serviceTypeID", "icon", "badge", "order")...)
	a.Others = append(a.Others, codes.Unknown(settings,
		"issuer", "account", "label", "tokenType", "algorithm", "digits", "period", "counter", "link", "source")...)
	return a
}
