package firefox

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

// The tables of logins.db.
const (
	localTable  = "loginsL"
	mirrorTable = "loginsM" // as the Sync server has them
)

// A login is as either store has it, still encrypted.
type login struct {
	guid, origin, realm, formOrigin string
	usernameField, passwordField    string
	created, changed, lastUsed      uint64 // in milliseconds
	timesUsed                       string
	unknown                         []vault.Field

	secrets      secrets
	isInDatabase bool
}

// stored is what the stores of a profile hold.
type stored struct {
	logins     []login
	isDeleted  map[string]bool // by GUID
	jsonDamage error           // the logins are then those around it
	damage     []vault.Note
}

func (p *profile) load(b *budget.Budget) (found stored, err error) {
	found.isDeleted = map[string]bool{}
	if p.json != nil {
		if err := found.addJSON(p.json, b); err != nil {
			return found, err
		}
	}
	if p.database == nil {
		return found, nil
	}
	logins, err := loginsInDatabase(p.database, b)
	found.logins = append(found.logins, logins...)
	if vault.KindOf(err) == vault.Damaged {
		found.damage = append(found.damage, fault.NoteOf(err))
		return found, nil
	}
	return found, err
}

func (s *stored) addJSON(file *input.File, b *budget.Budget) error {
	data, err := file.ReadAll()
	if err != nil {
		return err
	}
	document, _, err := jsontree.ParseStart(data, b)
	list := document.Get("logins")
	switch {
	case vault.KindOf(err) == vault.TooLarge:
		return err
	case err == nil && list.Kind == jsontree.Array:
		for _, object := range list.Items {
			if err := b.Take(budget.Entry); err != nil {
				return err
			}
			s.addObject(object)
		}
		return nil
	}
	s.jsonDamage = fault.Damaged("json-damaged", file.Name)
	jsontree.Salvage(data, b, func(object jsontree.Value) bool {
		isLogin := object.Get("hostname").Kind == jsontree.String
		if isLogin {
			s.addObject(object)
		}
		return isLogin
	})
	return nil
}

var knownMembers = []string{
	"id", "guid", "hostname", "httpRealm", "formSubmitURL", "usernameField", "passwordField",
	"encryptedUsername", "encryptedPassword", "encryptedUnknownFields", "encType",
	"timeCreated", "timeLastUsed", "timePasswordChanged", "timesUsed",
	"timeLastBreachAlertDismissed", "syncCounter", "everSynced", "deleted",
}

func (s *stored) addObject(object jsontree.Value) {
	textOf := func(name string) string { return object.Get(name).Text() }
	if object.Get("deleted").True() { // Firefox keeps only this mark, for Sync
		s.isDeleted[textOf("guid")] = true
		return
	}
	s.logins = append(s.logins, login{
		guid:          textOf("guid"),
		origin:        textOf("hostname"),
		realm:         textOf("httpRealm"),
		formOrigin:    textOf("formSubmitURL"),
		usernameField: textOf("usernameField"),
		passwordField: textOf("passwordField"),
		created:       object.Get("timeCreated").Uint(),
		changed:       object.Get("timePasswordChanged").Uint(),
		lastUsed:      object.Get("timeLastUsed").Uint(),
		timesUsed:     textOf("timesUsed"),
		unknown:       format.AppendOthers(nil, object, knownMembers...),
		secrets: separateSecrets{
			username: parseField(object.Get("encryptedUsername").Base64()),
			password: parseField(object.Get("encryptedPassword").Base64()),
			others:   object.Get("encryptedUnknownFields"),
		},
	})
}

// ciphersIn names the ciphers of the passwords. Firefox 144 changed from one to the other.
func ciphersIn(j *format.JSON) string {
	names := map[string]string{oid3DES: "3DES-CBC", oidAES256: "AES-256-CBC"}
	var found []string
	for _, object := range j.Document.Get("logins").Items {
		name := names[parseField(object.Get("encryptedPassword").Base64()).cipher]
		if name != "" && !slices.Contains(found, name) {
			found = append(found, name)
		}
	}
	slices.Sort(found)
	return cmp.Or(strings.Join(found, ", "), names[oidAES256])
}

// loginsInDatabase returns the logins that can be read, even after an error.
func loginsInDatabase(file *input.File, b *budget.Budget) (logins []login, err error) {
	d, openErr := openDatabase(file)
	unless := func(flag string) func(row) {
		return func(r row) {
			if r.number(flag) == 0 {
				logins = append(logins, loginInRow(r))
			}
		}
	}
	localErr := d.rows(localTable, b, unless("is_deleted"))
	mirrorErr := d.rows(mirrorTable, b, unless("is_overridden"))
	return logins, cmp.Or(b.Err(), openErr, localErr, mirrorErr)
}

func loginInRow(r row) login {
	return login{
		guid:          r.text("guid"),
		origin:        r.text("origin"),
		realm:         r.text("httpRealm"),
		formOrigin:    r.text("formActionOrigin"),
		usernameField: r.text("usernameField"),
		passwordField: r.text("passwordField"),
		created:       uint64(r.number("timeCreated")),
		changed:       uint64(r.number("timePasswordChanged")),
		lastUsed:      uint64(r.number("timeLastUsed")),
		timesUsed:     strconv.FormatInt(r.number("timesUsed"), 10),
		secrets:       joinedSecrets{both: r.text("secFields"), others: r.text("enc_unknown_fields")},
		isInDatabase:  true,
	}
}
