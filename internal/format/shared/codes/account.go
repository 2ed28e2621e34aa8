// Package codes is what the authenticators share: the account that each
// of them stores in its own words, and the links that carry accounts.
package codes

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

// EntryType is the type of an entry that is there for its codes.
const EntryType = "otp"

// An Account is one row of an authenticator, as it is stored. Any part may be empty.
type Account struct {
	Title        string // where the app shows something other than the issuer
	Issuer, Name string
	Kind         string // such as TOTP, in either case

	Secret, PIN                        string
	Algorithm, Digits, Period, Counter string
	// URI is set where the app stores one. Codes are then made from it alone.
	URI string
	// OTP is set where the app makes other codes than the URI or the settings would. It goes before both.
	OTP string

	ID, Note string
	Groups   []string
	Modified time.Time
	State    vault.State
	Others   []vault.Field
}

// Entry returns the account in the one model. Its first group is its folder, and the others are tags.
func (a Account) Entry() vault.Entry {
	e := vault.Entry{
		Type:     EntryType,
		Title:    cmp.Or(a.Title, a.Issuer, a.Name),
		OTP:      cmp.Or(a.OTP, a.URI, a.uriFromSettings()),
		Fields:   a.fields(),
		ID:       a.ID,
		Modified: a.Modified,
		State:    a.State,
	}
	for _, name := range a.Groups {
		AddGroup(&e, name)
	}
	return e
}

// WithSteamsOwnSettings returns the account with Steam's codes, made from its secret and no stored setting.
func (a Account) WithSteamsOwnSettings() Account {
	a.OTP = Account{Kind: "steam", Title: a.Title, Issuer: a.Issuer, Name: a.Name, Secret: a.Secret}.uriFromSettings()
	return a
}

// WithSecret returns the account with its secret in the form that other apps take. What was stored is kept too.
func (a Account) WithSecret(usable string) Account {
	a.Others = append(a.Others, AsStored(a.Secret))
	a.Secret = usable
	return a
}

// AsStored returns the field for a secret in the app's own encoding.
func AsStored(secret string) vault.Field {
	return vault.Field{Name: "stored_secret", Label: "Secret as stored", Value: secret, Secret: true, Minor: true}
}

// AddGroup puts an entry in a folder, or tags it if it is in one already.
func AddGroup(e *vault.Entry, name string) {
	switch {
	case name == "":
	case e.Folder == nil:
		e.Folder = []string{name}
	default:
		field := format.Field("group", name)
		field.Mirrored = true
		e.Fields = append(e.Fields, field)
		e.Tags = append(e.Tags, name)
	}
}

func (a Account) fields() []vault.Field {
	fields := []vault.Field{
		{Name: "account", Value: a.Name, Role: vault.Username},
		{Name: "issuer", Value: a.Issuer},
		{Name: "secret", Value: a.Secret, Secret: true},
		{Name: "pin", Value: a.PIN, Secret: true},
		{Name: "note", Value: a.Note, Role: vault.Notes},
		{Name: "type", Value: a.Kind, Minor: true},
		{Name: "algorithm", Value: a.Algorithm, Minor: true},
		{Name: "digits", Value: a.Digits, Minor: true},
		{Name: "period", Value: a.Period, Minor: true},
		{Name: "counter", Value: a.Counter, Minor: true},
		{Name: "uri", Value: a.URI, Secret: true, Minor: true},
	}
	fields = slices.DeleteFunc(fields, func(field vault.Field) bool { return field.Value == "" })
	for i := range fields {
		fields[i].Label = text.Label(fields[i].Name)
	}
	return append(fields, a.Others...)
}

// uriFromSettings returns nothing for the kinds of code that no URI describes.
func (a Account) uriFromSettings() string {
	kind := strings.ToLower(a.Kind)
	if !otp.IsKnownKind(kind) {
		return ""
	}
	settings := otp.Settings{"secret": a.Secret, "algorithm": a.Algorithm, "digits": a.Digits}
	if kind == "hotp" {
		settings["counter"] = a.Counter
	} else {
		settings["period"] = a.Period
	}
	issuer := cmp.Or(a.Title, a.Issuer)
	name := strings.TrimPrefix(a.Name, issuer+":") // some apps repeat the issuer there
	return settings.URI(kind, issuer, name)
}

// Unknown returns, masked, each member of an object but the known ones.
func Unknown(object jsontree.Value, known ...string) (fields []vault.Field) {
	for _, member := range object.Items {
		if !slices.Contains(known, member.Key) {
			fields = format.AppendUnknownField(fields, member)
		}
	}
	return fields
}

// Texts returns the strings of a JSON list.
func Texts(list jsontree.Value) (texts []string) {
	for _, item := range list.Items {
		texts = append(texts, item.Text())
	}
	return texts
}

// Salvager returns a [repair.Parser]'s Salvage for accounts that are JSON objects with a certain member.
func Salvager(member string, accountOf func(jsontree.Value) Account) func([]byte, *budget.Budget) *vault.Contents {
	return func(damaged []byte, b *budget.Budget) *vault.Contents {
		contents := &vault.Contents{}
		jsontree.Salvage(damaged, b, func(object jsontree.Value) bool {
			isAccount := object.Get(member).Kind != jsontree.Null
			if isAccount {
				contents.Entries = append(contents.Entries, accountOf(object).Entry())
			}
			return isAccount
		})
		return contents
	}
}
