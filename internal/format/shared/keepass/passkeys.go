package keepass

import (
	"cmp"
	"encoding/base64"
	"strings"

	"rescate/core/vault"
	"rescate/internal/text"
)

// KeePassXC keeps a passkey in these fields, from version 2.7.7 on.
const (
	passkeySiteField   = "KPEX_PASSKEY_RELYING_PARTY"
	passkeyUserField   = "KPEX_PASSKEY_USERNAME"
	passkeyHandleField = "KPEX_PASSKEY_USER_HANDLE"
	passkeyIDField     = "KPEX_PASSKEY_CREDENTIAL_ID"
	passkeyKeyField    = "KPEX_PASSKEY_PRIVATE_KEY_PEM"

	// Strongbox has two names of its own, which KeePassXC reads first.
	strongboxUserField = "KPXC_PASSKEY_USERNAME"
	strongboxIDField   = "KPEX_PASSKEY_GENERATED_USER_ID"

	pemStart = "-----BEGIN PRIVATE KEY-----"
	pemEnd   = "-----END PRIVATE KEY-----"
)

func (v values) passkeys() []vault.Passkey {
	_, key, _ := strings.Cut(v[passkeyKeyField], pemStart)
	key, _, _ = strings.Cut(key, pemEnd)
	passkey := vault.Passkey{
		Site:         v[passkeySiteField],
		UserName:     cmp.Or(v[strongboxUserField], v[passkeyUserField]),
		UserHandle:   text.Base64(v[passkeyHandleField]),
		CredentialID: text.Base64(cmp.Or(v[strongboxIDField], v[passkeyIDField])),
		PrivateKey:   text.Base64(key),
	}
	if len(passkey.CredentialID) == 0 || len(passkey.PrivateKey) == 0 {
		return nil
	}
	return []vault.Passkey{passkey}
}

// addPasskey leaves alone an entry that has these fields already.
func (e editor) addPasskey(p vault.Passkey) {
	if e.strings[passkeyKeyField] > 0 {
		return
	}
	key := strings.Join([]string{pemStart, base64.StdEncoding.EncodeToString(p.PrivateKey), pemEnd}, "\n")
	e.setString(passkeySiteField, p.Site, false)
	e.setString(passkeyUserField, p.UserName, false)
	e.setString(passkeyHandleField, base64.RawURLEncoding.EncodeToString(p.UserHandle), true)
	e.setString(passkeyIDField, base64.RawURLEncoding.EncodeToString(p.CredentialID), true)
	e.setString(passkeyKeyField, key, true)
}
