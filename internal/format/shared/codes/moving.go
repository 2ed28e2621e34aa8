package codes

import (
	"cmp"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
)

// Has reports whether an entry is meant to make codes, whether or not Rescate can. An earlier version is not.
func Has(e vault.Entry) bool { return !e.IsVersion && (e.Code != nil || format.HasUnknownCode(e)) }

// Named returns an entry's code under the names that tell it from others in an authenticator.
// One that has none of its own, as in most password managers, takes the entry's title and user name.
func Named(e vault.Entry) vault.Code {
	var code vault.Code
	if e.Code != nil {
		code = *e.Code
	}
	if code.Issuer == "KeePassXC" && e.Type != EntryType { // it had no title when the code was set up
		code.Issuer = e.Name()
	}
	if code.Issuer != "" || code.Account != "" {
		return code
	}
	code.Account = e.Name()
	user := format.Fields(e.Fields).Peek(vault.Username)
	if !user.Secret && user.Text() != "" && user.Text() != e.Name() {
		code.Issuer = e.Name()
		code.Account = user.Text()
	}
	return code
}

// Label returns ISSUER: ACCOUNT, for a message.
func Label(e vault.Entry) string {
	code := Named(e)
	names := slices.DeleteFunc([]string{code.Issuer, code.Account}, func(name string) bool { return name == "" })
	return strings.Join(names, ": ")
}

// WhyNone says why no code is made for an entry that is meant to make them.
func WhyNone(e vault.Entry) vault.Note {
	kind := StoredKind(e)
	switch {
	case e.OTP != "":
		return otp.Explain(e.OTP)
	case kind != "" && !otp.IsKnownKind(strings.ToLower(kind)):
		return fault.Note("no-code-kind", kind)
	case StoredSecret(e) == "":
		return fault.Note("no-code-secret")
	}
	return fault.Note("no-code-settings")
}

// Cautions returns what to know before an entry's QR code is scanned. The entry must have a Code.
func Cautions(e vault.Entry) []vault.Note {
	if !otp.HasRareAlgorithm(*e.Code) {
		return nil
	}
	return []vault.Note{fault.Note("move-rare-algorithm", e.Code.Algorithm)}
}

// StoredKind returns the kind of code as the app names it, if it does.
func StoredKind(e vault.Entry) string { return stored(e, "type") }

// StoredSecret returns what another app would need to make an entry's codes.
func StoredSecret(e vault.Entry) string { return cmp.Or(stored(e, "secret"), e.OTP) }

// StoredPIN returns the second secret that some kinds of code have.
func StoredPIN(e vault.Entry) string { return stored(e, "pin") }

// stored passes over a password manager's entries, where the owner chooses the names of fields.
func stored(e vault.Entry, name string) string {
	at := slices.IndexFunc(e.Fields, func(field vault.Field) bool { return field.Name == name })
	if at < 0 || e.Type != EntryType {
		return ""
	}
	return e.Fields[at].Value
}

// Movable returns the entries whose codes can go to a new phone, and says what stays behind.
func Movable(entries []vault.Entry) (movable []vault.Entry, left []vault.Note) {
	old := 0
	for _, e := range entries {
		switch {
		case !Has(e):
		case e.State != "":
			old++
		case e.Code == nil:
			left = append(left, fault.Note("move-no-code", Label(e)))
		default:
			movable = append(movable, e)
		}
	}
	if old > 0 {
		left = append(left, fault.Note("move-not-deleted", old))
	}
	return movable, left
}
