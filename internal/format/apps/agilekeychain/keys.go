package agilekeychain

import (
	"bytes"
	"cmp"
	"context"
	"crypto/aes"
	"strconv"
	"strings"

	"rescate/internal/crypt"
	"rescate/internal/outcome/budget"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
	"rescate/internal/text/xmltree"
)

const (
	saltedMagic = "Salted__"
	saltSize    = 8
	aesKeySize  = 16
	secretSize  = 1024
)

// A wrappedKey is one of the keychain's long secrets, under the passphrase.
type wrappedKey struct {
	id, level              string
	kdf                    crypt.PBKDF2
	ciphertext, validation []byte
}

// An openKey is a wrappedKey after the right passphrase.
type openKey struct {
	id, level string
	secret    []byte
}

// keysIn reads either kind of list. It takes the whole keys of one that is damaged.
func keysIn(data []byte, b *budget.Budget) (keys []wrappedKey) {
	add := func(get func(name string) string) bool {
		key := newKey(get)
		if key.ciphertext != nil {
			keys = append(keys, key)
		}
		return key.ciphertext != nil
	}
	jsontree.Salvage(data, b, func(object jsontree.Value) bool {
		return add(func(name string) string { return object.Get(name).Text() })
	})
	if bytes.HasPrefix(data, []byte("<")) {
		document := strings.ReplaceAll(string(data), "\x00", "")
		_, _ = xmltree.Parse(document, b, func(e *xmltree.Element) error { // what precedes an error is kept
			add(func(name string) string { return property(e, name) })
			return nil
		})
	}
	return keys
}

// property returns the element after a key in a property list's dictionary.
func property(dictionary *xmltree.Element, name string) string {
	isNext := false
	for child := range dictionary.Children() {
		if isNext {
			return child.Text
		}
		isNext = child.Name == "key" && child.Text == name
	}
	return ""
}

func newKey(get func(name string) string) wrappedKey {
	const usualIterations = 1000
	key := wrappedKey{id: get("identifier"), level: get("level"), validation: decode(get("validation"))}
	iterations, _ := strconv.ParseUint(get("iterations"), 10, 64)
	key.kdf = crypt.PBKDF2{Hash: crypt.SHA1, Iterations: cmp.Or(iterations, usualIterations)}
	if salt, ciphertext := cutSalt(decode(get("data"))); salt != nil {
		key.kdf.Salt = salt
		key.ciphertext = ciphertext
	}
	return key
}

// decode allows for the NUL that the app leaves at the end.
func decode(letters string) []byte {
	letters = text.Without(letters, func(r rune) bool { return strings.ContainsRune("\x00\r\n", r) })
	return text.DamagedBase64([]byte(letters), text.Base64Standard)
}

func cutSalt(stored []byte) (salt, ciphertext []byte) {
	rest, isSalted := bytes.CutPrefix(stored, []byte(saltedMagic))
	if !isSalted || len(rest) < saltSize {
		return nil, stored
	}
	return rest[:saltSize], rest[saltSize:]
}

// open gives no secret for a wrong passphrase. A whole block of padding proves it right even where the list is damaged.
func (w wrappedKey) open(ctx context.Context, deriver crypt.Deriver, passphrase []byte) (openKey, error) {
	derived, err := w.kdf.Key(ctx, deriver, passphrase)
	if err != nil {
		return openKey{}, err
	}
	padded := crypt.DecryptCBC(derived[:aesKeySize], derived[aesKeySize:], w.ciphertext)
	secret, _ := crypt.Unpad(padded)
	hasWholeBlock := len(padded)-len(secret) == aes.BlockSize
	key := openKey{id: w.id, level: w.level, secret: secret[:min(len(secret), secretSize)]}
	validation, _ := key.decrypt(w.validation)
	isValid := len(validation) >= aes.BlockSize && bytes.Equal(validation, key.secret)
	if !hasWholeBlock && !isValid {
		return openKey{}, nil
	}
	return key, nil
}

// decrypt derives the key and the IV as OpenSSL once did. It authenticates nothing.
func (k openKey) decrypt(stored []byte) (plain []byte, isPadded bool) {
	salt, ciphertext := cutSalt(stored)
	derived := crypt.BytesToKey(crypt.MD5, k.secret, salt, 2*aes.BlockSize)
	key, iv := derived[:aes.BlockSize], derived[aes.BlockSize:]
	if salt == nil {
		clear(iv)
	}
	return crypt.Unpad(crypt.DecryptCBC(key, iv, ciphertext))
}
