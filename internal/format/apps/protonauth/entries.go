package protonauth

import (
	"cmp"
	"encoding/base64"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/jsontree"
)

var parser = repair.Parser{Parse: parse, Salvage: codes.Salvager("content", accountOf)}

func parse(plain []byte, b *budget.Budget) (*vault.Contents, error) {
	export, err := jsontree.ParseObject(plain, b)
	if err != nil {
		return nil, err
	}
	contents := &vault.Contents{}
	for _, item := range export.Get("entries").Items {
		contents.Entries = append(contents.Entries, accountOf(item).Entry())
	}
	contents.Entries = format.AppendUnknownMembers(contents.Entries, export, "version", "entries")
	if version := export.Get("version").Uint(); version > 1 {
		contents.Warnings = append(contents.Warnings, fault.Note("newer-content", "Proton Authenticator", version))
	}
	return contents, nil
}

func accountOf(item jsontree.Value) codes.Account {
	content := item.Get("content")
	a := codes.FromURI(content.Get("uri").Text())
	a.Issuer = cmp.Or(otp.Split(a.URI).Texts["issuer"], a.Issuer) // the label is only the name, colon or not
	a.Name = cmp.Or(content.Get("name").Text(), a.Name)
	a.ID = item.Get("id").Text()
	a.Note = item.Get("note").Text()
	a.Others = codes.Unknown(item, "id", "note", "content")
	a.Others = append(a.Others, codes.Unknown(content, "uri", "entry_type", "name")...)
	if secret := base64SteamSecret(a.URI); secret != "" {
		return a.WithSecret(secret).WithSteamsOwnSettings()
	}
	return a
}

// base64SteamSecret returns, in base32, a Steam secret that is stored in base64.
// The app takes a secret for base32 only if it is in upper case.
func base64SteamSecret(uri string) string {
	stored, isSteam := strings.CutPrefix(uri, "steam://")
	if !isSteam || strings.Trim(stored, "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567=") == "" {
		return ""
	}
	secret, err := base64.RawStdEncoding.Strict().DecodeString(strings.TrimRight(stored, "="))
	if err != nil {
		return ""
	}
	return otp.EncodeSecret(secret)
}
