package bitwarden

import (
	"crypto/sha256"
	"encoding/base64"
	"slices"
	"strconv"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

// The types of item.
const (
	typeLogin    = 1
	typeNote     = 2
	typeCard     = 3
	typeIdentity = 4
	typeSSHKey   = 5
)

// typed chooses an item's type by the roles of its fields, and takes those that the type has a place for.
func (b *builder) typed(e vault.Entry, fields *format.Fields) (itemType int, object jsontree.Value) {
	signsIn := fields.Has(vault.Password) || e.OTP != "" || len(e.Passkeys) > 0
	switch {
	case signsIn:
		return typeLogin, b.login(e, fields)
	case fields.Has(vault.CardNumber):
		splitExpiry(fields)
		return typeCard, takeSlots("card", fields)
	case e.Type == "identity":
		return typeIdentity, takeSlots("identity", fields)
	case e.Type == "ssh-key" && completeKey(fields):
		return typeSSHKey, takeSlots("sshKey", fields)
	case fields.Has(vault.Username), fields.Has(vault.URL):
		return typeLogin, b.login(e, fields)
	}
	return typeNote, secureNote()
}

func secureNote() jsontree.Value {
	return jsontree.NewObject("secureNote", jsontree.NewNumber("type", 0))
}

func takeSlots(name string, fields *format.Fields) jsontree.Value {
	var members []jsontree.Value
	for _, s := range slots[name] {
		members = appendText(members, s.member, fields.Take(s.role).Text())
	}
	return jsontree.NewObject(name, members...)
}

func (b *builder) login(e vault.Entry, fields *format.Fields) jsontree.Value {
	const matchNever = 5
	var uris, passkeys []jsontree.Value
	for _, address := range fields.TakeAll(vault.URL) {
		uri := jsontree.NewObject("", jsontree.NewString("uri", address))
		if e.State != "" { // so that a browser does not fill an old password in
			uri = uri.With(jsontree.NewNumber("match", matchNever))
		}
		uris = append(uris, uri)
	}
	for _, passkey := range e.Passkeys {
		if canHold(passkey) {
			passkeys = append(passkeys, fido2Credential(passkey, e.Created))
		} else {
			b.Add(fault.Note("export-passkey-as-fields", e.Name()))
		}
	}

	members := appendText(nil, "username", fields.Take(vault.Username).Text())
	members = appendText(members, "password", fields.Take(vault.Password).Text())
	members = appendText(members, "totp", totpOf(e))
	members = append(members, jsontree.NewArray("uris", uris...))
	if len(passkeys) > 0 {
		members = append(members, jsontree.NewArray("fido2Credentials", passkeys...))
	}
	return jsontree.NewObject("login", members...)
}

// totpOf gives nothing where Bitwarden would make wrong codes. The secret is among the fields either way.
func totpOf(e vault.Entry) string {
	if e.Code == nil || e.Code.Period == 0 || otp.HasRareAlgorithm(*e.Code) {
		return ""
	}
	code := *e.Code
	if !code.Steam {
		const longestName = 60 // so that the URI fits
		code = otp.Named(code, e.Name())
		code.Issuer = text.Clip(code.Issuer, longestName)
		code.Account = text.Clip(code.Account, longestName)
		return otp.URI(code)
	}
	if code.Period == otp.DefaultPeriod && code.Algorithm == otp.DefaultAlgorithm {
		return "steam://" + otp.EncodeSecret(code.Secret)
	}
	return ""
}

// splitExpiry turns 09/36 into a month and a year. Any other form stays a custom field.
func splitExpiry(fields *format.Fields) {
	written := strings.ReplaceAll(fields.Peek(vault.CardExpiry).Text(), " ", "")
	for _, layout := range []string{"1/06", "1/2006", "1-06", "1-2006", "2006-1"} {
		expiry, err := time.Parse(layout, written)
		if err != nil {
			continue
		}
		fields.Take(vault.CardExpiry)
		*fields = append(*fields,
			vault.Field{Role: vault.CardExpiryMonth, Value: strconv.Itoa(int(expiry.Month()))},
			vault.Field{Role: vault.CardExpiryYear, Value: strconv.Itoa(expiry.Year())},
		)
		return
	}
}

// completeKey reports whether the fields have, or now have, the three parts without which the importer refuses a key.
func completeKey(fields *format.Fields) bool {
	if fields.Has(vault.PrivateKey) && fields.Has(vault.PublicKey) && fields.Has(vault.KeyFingerprint) {
		return true
	}
	blob := publicKeyIn(fields.Peek(vault.PrivateKey).Text())
	if blob == nil {
		return false
	}
	algorithm := string(format.BigEndian(blob).Sized(4))
	sum := sha256.Sum256(blob)
	for _, derived := range []vault.Field{
		{Role: vault.PublicKey, Value: algorithm + " " + base64.StdEncoding.EncodeToString(blob)},
		{Role: vault.KeyFingerprint, Value: "SHA256:" + base64.RawStdEncoding.EncodeToString(sum[:])},
	} {
		if !fields.Has(derived.Role) {
			*fields = append(slices.Clip(*fields), derived)
		}
	}
	return true
}

// publicKeyIn reads the public half out of a key in OpenSSH's format. Bitwarden cannot use one with a passphrase.
func publicKeyIn(privateKey string) []byte {
	const magic = "openssh-key-v1\x00"
	_, letters, _ := strings.Cut(privateKey, "-----BEGIN OPENSSH PRIVATE KEY-----")
	letters, _, _ = strings.Cut(letters, "-----END")
	c := format.BigEndian(text.Base64(letters))
	start := string(c.Bytes(uint64(len(magic))))
	cipher := string(c.Sized(4))
	c.Sized(4) // the KDF
	c.Sized(4) // its options
	count := c.Uint(4)
	blob := c.Sized(4)
	if c.Short || start != magic || cipher != "none" || count != 1 {
		return nil
	}
	return blob
}
