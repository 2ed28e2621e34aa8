package otpauth

import (
	"slices"

	"rescate/core/vault"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/fault"
)

// readAegisPage reads a table with a row for each account. Its headings are English in every language.
func readAegisPage(page, fileName string) *vault.Contents {
	headings := elements(page, "th")
	for _, needed := range []string{"Issuer", "Type", "Algo", "Secret"} {
		if !slices.Contains(headings, needed) {
			return nil
		}
	}
	contents := &vault.Contents{Warnings: []vault.Note{fault.Note("otpauth-page-periods", fileName)}}
	for _, row := range elements(page, "tr") {
		cells := elements(row, "td")
		if len(cells) == len(headings) {
			contents.Entries = append(contents.Entries, aegisAccount(headings, cells).Entry())
		} else if cells != nil && contents.Damage == nil {
			contents.Damage = []vault.Note{fault.Note("plain-damaged", fileName)}
		}
	}
	return contents
}

func aegisAccount(headings, cells []string) (a codes.Account) {
	places := map[string]*string{
		"Issuer": &a.Issuer, "Name": &a.Name, "Type": &a.Kind, "UUID": &a.ID, "Note": &a.Note,
		"Algo": &a.Algorithm, "Digits": &a.Digits, "Secret": &a.Secret, "Counter": &a.Counter, "PIN": &a.PIN,
	}
	for i, heading := range headings {
		value := unescape(cells[i])
		switch {
		case heading == "QR Code", value == "-" && (heading == "Counter" || heading == "PIN"):
		case heading == "Favorite":
			a.Others = append(a.Others, vault.Field{Name: "favorite", Label: "Favorite", Value: value, Minor: true})
		case places[heading] != nil:
			*places[heading] = value
		default:
			a.Others = append(a.Others, otherField(heading, value))
		}
	}
	return a
}
