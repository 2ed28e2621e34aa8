package bitwarden

import "rescate/core/vault"

// A slot is a member of an item's typed object, and what it means.
type slot struct {
	member string
	role   vault.Role
}

// slots are by the typed object's name. The reader and the writer both go by them.
var slots = map[string][]slot{
	"card": {
		{"cardholderName", vault.CardHolder},
		{"brand", vault.CardBrand},
		{"number", vault.CardNumber},
		{"expMonth", vault.CardExpiryMonth},
		{"expYear", vault.CardExpiryYear},
		{"code", vault.CardCode},
	},
	"identity": {
		{"firstName", vault.FirstName},
		{"middleName", vault.MiddleName},
		{"lastName", vault.LastName},
		{"address1", vault.Address},
		{"address2", vault.Address},
		{"address3", vault.Address},
		{"city", vault.City},
		{"state", vault.Region},
		{"postalCode", vault.PostalCode},
		{"country", vault.Country},
		{"company", vault.Company},
		{"email", vault.Email},
		{"phone", vault.Phone},
		{"ssn", vault.NationalID},
		{"username", vault.Username},
		{"passportNumber", vault.PassportNumber},
		{"licenseNumber", vault.LicenceNumber},
	},
	"sshKey": {
		{"privateKey", vault.PrivateKey},
		{"publicKey", vault.PublicKey},
		{"keyFingerprint", vault.KeyFingerprint},
	},
}

func roleOf(object, member string) vault.Role {
	switch member {
	case "username":
		return vault.Username
	case "password":
		return vault.Password
	}
	for _, s := range slots[object] {
		if s.member == member {
			return s.role
		}
	}
	return ""
}
