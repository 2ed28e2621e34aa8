package apm

import (
	"cmp"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/text/jsontree"
)

// addMeaning fills in what other programs have a place of their own for.
func (c collection) addMeaning(e *vault.Entry, object jsontree.Value) {
	e.Expires = format.ParseTime(cmp.Or(object.Get("expiry").Text(), object.Get("expiration").Text()))
	roles := c.ownRoles(strings.ToLower(object.Get("type").Text()))
	for i := range e.Fields {
		field := &e.Fields[i]
		field.Role = cmp.Or(roles[field.Name], field.Role)
		if field.Name == "tags" && !field.Secret {
			field.Mirrored = true
			e.Tags = append(e.Tags, field.Value)
		}
	}
}

// ownRoles depend on the collection, and on the kind of card or document that the owner named.
func (c collection) ownRoles(kind string) map[string]vault.Role {
	switch {
	case c.entryType == "bank" && strings.Contains(kind, "card"):
		return map[string]vault.Role{"details": vault.CardNumber, "cvv": vault.CardCode, "expiry": vault.CardExpiry}
	case c.entryType == "identity" && strings.Contains(kind, "passport"):
		return map[string]vault.Role{"id_number": vault.PassportNumber}
	case c.entryType == "identity" && strings.Contains(kind, "driv"):
		return map[string]vault.Role{"id_number": vault.LicenceNumber}
	case c.entryType == "identity":
		return map[string]vault.Role{"id_number": vault.NationalID}
	case c.entryType == "contact":
		return map[string]vault.Role{"phone": vault.Phone, "email": vault.Email, "address": vault.Address}
	case c.entryType == "ssh-key", c.entryType == "ssh-config":
		return map[string]vault.Role{"private_key": vault.PrivateKey, "fingerprint": vault.KeyFingerprint}
	}
	return nil
}
