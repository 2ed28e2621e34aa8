package codes

import (
	"fmt"
	"strconv"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/text"
)

// The fields of one of Google Authenticator's transfer links.
const (
	accountField = 1 + iota
	versionField
	batchSizeField
	batchIndexField
	batchIDField
)

// The fields of an account in it.
const (
	secretField = 1 + iota
	nameField
	issuerField
	algorithmField
	digitsField
	kindField
	counterField
	idField
)

// Settings are stored as an index into these. The first of each stands for a setting that is left out.
var (
	transferAlgorithms = []string{"SHA1", "SHA1", "SHA256", "SHA512", "MD5"}
	transferDigits     = []string{"6", "6", "8"}
	transferKinds      = []string{"totp", "hotp", "totp"}
)

// A transfer is one link: a page of an export.
type transfer struct {
	accounts                []Account
	batch, index, batchSize uint64
}

// parseTransfer keeps the accounts before any damage.
func parseTransfer(link string) (t transfer, isWhole bool) {
	_, query, _ := strings.Cut(link, "?")
	data, isBase64 := decodeData(otp.ParseQuery(query)["data"])
	fields, isWhole := parseWire(data)
	for _, field := range fields {
		switch field.id {
		case accountField:
			account, isAccount := parseAccount(field.bytes)
			if !isAccount {
				return t, false
			}
			t.accounts = append(t.accounts, account)
		case batchSizeField:
			t.batchSize = field.number
		case batchIndexField:
			t.index = field.number
		case batchIDField:
			t.batch = field.number
		}
	}
	return t, isWhole && isBase64 && len(fields) > 0
}

// decodeData stops at the first character that is not base64. A space is a plus sign that has been decoded.
func decodeData(letters string) (data []byte, isBase64 bool) {
	letters = strings.NewReplacer(" ", "+", "-", "+", "_", "/").Replace(strings.TrimRight(letters, "="))
	rest := strings.TrimLeft(letters, text.Base64Standard)
	sound := letters[:len(letters)-len(rest)]
	return text.DamagedBase64([]byte(sound), text.Base64Standard), rest == ""
}

func parseAccount(data []byte) (a Account, isAccount bool) {
	a = Account{Kind: transferKinds[0], Algorithm: transferAlgorithms[0], Digits: transferDigits[0]}
	fields, isWhole := parseWire(data)
	for _, field := range fields {
		switch field.id {
		case secretField:
			a.Secret = otp.EncodeSecret(field.bytes)
		case nameField:
			a.Name = string(field.bytes)
		case issuerField:
			a.Issuer = string(field.bytes)
		case algorithmField:
			a.Algorithm = settingAt(transferAlgorithms, field.number)
		case digitsField:
			a.Digits = settingAt(transferDigits, field.number)
		case kindField:
			a.Kind = settingAt(transferKinds, field.number)
		case counterField:
			a.Counter = strconv.FormatUint(field.number, 10)
		case idField:
			a.ID = string(field.bytes)
		default:
			a.Others = append(a.Others, unknownField(field))
		}
	}
	return a, isWhole
}

// settingAt gives an index that is not known a name from which no code is made.
func settingAt(settings []string, index uint64) string {
	if index >= uint64(len(settings)) {
		return fmt.Sprint("#", index)
	}
	return settings[index]
}

func unknownField(field wireField) vault.Field {
	unknown := vault.Field{Name: fmt.Sprint("#", field.id), Value: string(field.bytes), Secret: true, Minor: true}
	if field.bytes == nil {
		unknown.Value = strconv.FormatUint(field.number, 10)
	}
	return unknown
}
