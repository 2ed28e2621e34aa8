package bitwarden

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

// base64ID starts a credential's ID that is not a UUID.
const base64ID = "b64."

// passkeysOf passes over one that lacks a part. Its members are among the entry's fields all the same.
func passkeysOf(list jsontree.Value) (passkeys []vault.Passkey) {
	for _, stored := range list.Items {
		id := stored.Get("credentialId").Text()
		passkey := vault.Passkey{
			Site:         stored.Get("rpId").Text(),
			UserName:     stored.Get("userName").Text(),
			UserHandle:   text.Base64(stored.Get("userHandle").Text()),
			CredentialID: format.ParseUUID(id),
			PrivateKey:   text.Base64(stored.Get("keyValue").Text()),
		}
		if letters, found := strings.CutPrefix(id, base64ID); found {
			passkey.CredentialID = text.Base64(letters)
		}
		if len(passkey.CredentialID) > 0 && len(passkey.PrivateKey) > 0 {
			passkeys = append(passkeys, passkey)
		}
	}
	return passkeys
}

// canHold reports whether a passkey is on P-256, the one curve that Bitwarden has, and fits its limits.
func canHold(p vault.Passkey) bool {
	const p256 = "\x06\x08\x2a\x86\x48\xce\x3d\x03\x01\x07" // its OID, in DER
	longest := max(len(p.Site), len(p.UserName), 2*len(p.UserHandle), 2*len(p.CredentialID), 2*len(p.PrivateKey))
	return bytes.Contains(p.PrivateKey, []byte(p256)) && longest <= shortValue
}

func fido2Credential(p vault.Passkey, created time.Time) jsontree.Value {
	encode := base64.RawURLEncoding.EncodeToString
	id := base64ID + encode(p.CredentialID)
	if len(p.CredentialID) == 16 {
		id = format.UUIDText(p.CredentialID)
	}
	return jsontree.NewObject("",
		jsontree.NewString("credentialId", id),
		jsontree.NewString("keyType", "public-key"),
		jsontree.NewString("keyAlgorithm", "ECDSA"),
		jsontree.NewString("keyCurve", "P-256"),
		jsontree.NewString("keyValue", encode(p.PrivateKey)),
		jsontree.NewString("rpId", p.Site),
		jsontree.NewString("rpName", p.Site),
		jsontree.NewString("userHandle", encode(p.UserHandle)),
		jsontree.NewString("userName", p.UserName),
		jsontree.NewString("userDisplayName", p.UserName),
		jsontree.NewString("counter", "0"),
		jsontree.NewString("discoverable", "true"),
		jsontree.NewString("creationDate", date(cmp.Or(created, time.Unix(0, 0)))),
	)
}
