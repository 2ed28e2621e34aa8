package firefox

import (
	"encoding/base64"
	"slices"
	"strings"
	"unicode/utf8"

	"rescate/internal/crypt"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/jsontree"
)

// secrets are the encrypted values of one login.
type secrets interface {
	// open gives each value that one of the keys decrypts.
	open(keys [][]byte) opened
	// proves reports whether a key is right beyond chance.
	proves(key []byte) bool
}

type opened struct {
	username, password string
	others             []byte // JSON with the members that Sync brought, and this Firefox did not know
	isWhole            bool
}

// provenKeys leaves out the keys that no login proves. A wrong key turns about 1 short value in 20,000 into text.
// It does not go by a key's ID, because keys share those, and NSS too tries them all.
func provenKeys(keys [][]byte, logins []login) (proven [][]byte) {
	for _, key := range keys {
		if slices.ContainsFunc(logins, func(l login) bool { return l.secrets.proves(key) }) {
			proven = append(proven, key)
		}
	}
	return proven
}

// separateSecrets are those of logins.json.
type separateSecrets struct {
	username, password ciphertext
	others             jsontree.Value
}

func parseField(stored []byte) ciphertext {
	field := der(stored).at(0)
	return ciphertext{cipher: string(field.at(1, 0)), iv: field.at(1, 1), data: field.at(2)}
}

// textUnder returns the text with the most padding, which is the least likely to be chance. A failure has none.
func (c ciphertext) textUnder(keys ...[]byte) (best string, mostPadding int) {
	for _, key := range keys {
		if plain, padding := c.decrypt(key); padding > mostPadding && utf8.Valid(plain) {
			best, mostPadding = string(plain), padding
		}
	}
	return best, mostPadding
}

func (s separateSecrets) proves(key []byte) bool {
	const convincingPadding = 5
	_, ofUsername := s.username.textUnder(key)
	_, ofPassword := s.password.textUnder(key)
	return min(ofUsername, ofPassword) > 0 || max(ofUsername, ofPassword) >= convincingPadding
}

func (s separateSecrets) open(keys [][]byte) opened {
	// The values of a login are saved together, so another key could only give noise.
	if at := slices.IndexFunc(keys, s.proves); at >= 0 && s.username.cipher == s.password.cipher {
		keys = keys[at : at+1]
	}
	username, ofUsername := s.username.textUnder(keys...)
	password, ofPassword := s.password.textUnder(keys...)
	others, ofOthers := parseField(s.others.Base64()).textUnder(keys...)
	hasOthersWhole := len(s.others.Raw) == 0 || ofOthers > 0
	return opened{username, password, []byte(others), ofUsername > 0 && ofPassword > 0 && hasOthersWhole}
}

// joinedSecrets are those of logins.db. Each is a compact JWE.
type joinedSecrets struct{ both, others string }

func (s joinedSecrets) proves(key []byte) bool { return openJWE(s.both, key) != nil }

func (s joinedSecrets) open(keys [][]byte) opened {
	at := slices.IndexFunc(keys, s.proves)
	if at < 0 {
		return opened{}
	}
	both, _, err := jsontree.ParseStart(openJWE(s.both, keys[at]), budget.Separate())
	others := openJWE(s.others, keys[at])
	hasOthersWhole := s.others == "" || others != nil
	return opened{both.Get("u").Text(), both.Get("p").Text(), others, err == nil && hasOthersWhole}
}

// openJWE returns nil unless the message is authentic. Its parts are a header, no key, a nonce, the data and a tag.
func openJWE(compact string, key []byte) []byte {
	const nonceSize = 12
	parts := strings.SplitN(compact, ".", 5)
	if len(parts) != 5 || len(key) != crypt.KeySize {
		return nil
	}
	decoded := func(index int) []byte {
		data, _ := base64.RawURLEncoding.DecodeString(parts[index]) // the tag shows a failure
		return data
	}
	nonce, sealed := decoded(2), slices.Concat(decoded(3), decoded(4))
	if len(nonce) != nonceSize || len(sealed) < crypt.TagSize {
		return nil
	}
	if plain, isAuthentic := crypt.GCM.Key(key).Open(nonce, sealed, []byte(parts[0])); isAuthentic {
		return plain
	}
	return nil
}
