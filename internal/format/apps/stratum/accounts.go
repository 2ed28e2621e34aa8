package stratum

import (
	"cmp"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

var parser = repair.Parser{Parse: parse, Salvage: codes.Salvager("Secret", accountOf)}

var (
	kinds      = map[string]string{"1": "HOTP", "2": "TOTP", "3": "mOTP", "4": "Steam", "5": "Yandex"}
	algorithms = map[string]string{"0": "SHA1", "1": "SHA256", "2": "SHA512"}
)

func parse(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	backup, err := jsontree.ParseObject(plain, b)
	if err != nil {
		return nil, err
	}
	return contentsOf(backup), nil
}

func contentsOf(backup jsontree.Value) *vault.Contents {
	contents := &vault.Contents{}
	names := map[string]string{}
	for _, category := range backup.Get("Categories").Items {
		name := category.Get("Name").Text()
		names[category.Get("Id").Text()] = name
		contents.Folders = append(contents.Folders, vault.Folder{Path: []string{name}})
	}
	groupsBySecret := map[string][]string{}
	for _, link := range backup.Get("AuthenticatorCategories").Items {
		secret := link.Get("AuthenticatorSecret").Text()
		groupsBySecret[secret] = append(groupsBySecret[secret], names[link.Get("CategoryId").Text()])
	}
	for _, item := range backup.Get("Authenticators").Items {
		account := accountOf(item)
		account.Groups = groupsBySecret[account.Secret]
		delete(groupsBySecret, account.Secret) // the app allows a secret once, and repeats would multiply the tags
		contents.Entries = append(contents.Entries, account.Entry())
	}
	contents.Entries = format.AppendUnknownMembers(contents.Entries, backup,
		"Authenticators", "Categories", "AuthenticatorCategories", "CustomIcons")
	return contents
}

func accountOf(item jsontree.Value) codes.Account {
	kind := item.Get("Type").Text()
	algorithm := item.Get("Algorithm").Text()
	a := codes.Account{
		Issuer:    item.Get("Issuer").Text(),
		Name:      item.Get("Username").Text(),
		Kind:      cmp.Or(kinds[kind], kind),
		Secret:    item.Get("Secret").Text(),
		PIN:       item.Get("Pin").Text(),
		Algorithm: cmp.Or(algorithms[algorithm], algorithm),
		Digits:    item.Get("Digits").Text(),
		Period:    item.Get("Period").Text(),
		Counter:   item.Get("Counter").Text(),
		Others: codes.Unknown(item, "Issuer", "Username", "Type", "Secret", "Pin", "Algorithm", "Digits", "Period",
			"Counter", "Icon", "Ranking", "CopyCount"),
	}
	if a.Kind == "Steam" {
		return a.WithSteamsOwnSettings()
	}
	return a
}
