package cryptomator

import (
	"bytes"
	"crypto/hmac"
	"encoding/base64"
	"slices"
	"strings"

	"rescate/internal/crypt"
	"rescate/internal/format/shared/cloud"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/jsontree"
)

// A configuration is what vault.cryptomator says. It is a JWT, and a vault can be read without it.
type configuration struct {
	format        uint64
	cipher        crypt.Cipher // empty unless it is known
	unknownCipher string
}

var (
	ciphers    = map[string]crypt.Cipher{"SIV_GCM": crypt.GCM, "SIV_CTRMAC": crypt.CTRMAC}
	algorithms = map[string]crypt.Hash{"HS256": crypt.SHA256, "HS384": crypt.SHA384, "HS512": crypt.SHA512}
)

// decodePart gives as much of a part of a JWT as there is.
func decodePart(part string) []byte {
	decoded, _ := base64.RawURLEncoding.DecodeString(strings.NewReplacer("+", "-", "/", "_", "=", "").Replace(part))
	return decoded
}

func namesKey(head []byte, scheme string) bool {
	if !bytes.HasPrefix(head, []byte("ey")) && !bytes.HasPrefix(head, []byte("ew")) {
		return false
	}
	header, _, _ := strings.Cut(string(head), ".")
	return bytes.Contains(decodePart(header), []byte(`"`+scheme))
}

func isConfiguration(head []byte) bool { return namesKey(head, "masterkeyfile:") }

func isOfHub(head []byte) bool { return namesKey(head, "hub+http") }

// configuration returns the first that is signed under k, or with no k the first of any.
func (l *locked) configuration(keyFile cloud.KeyFile, k *keys) configuration {
	const largest = 4 << 10
	if keyFile.Document.Get("version").Uint() == oldestFormat {
		return configuration{format: oldestFormat, cipher: crypt.CTRMAC}
	}
	for _, file := range l.settings {
		token, _ := file.Prefix(largest)
		parts := strings.Split(strings.TrimSpace(string(token)), ".")
		if !isConfiguration(token) || len(parts) != 3 || k != nil && !k.signed(parts) {
			continue
		}
		claims, _ := jsontree.Parse(decodePart(parts[1]), budget.Separate())
		combination := claims.Get("cipherCombo").Text()
		c := configuration{format: claims.Get("format").Uint(), cipher: ciphers[combination]}
		if c.cipher == "" {
			c.unknownCipher = combination
		}
		return c
	}
	return configuration{format: newestFormat}
}

func (k *keys) signed(parts []string) bool {
	header, _ := jsontree.Parse(decodePart(parts[0]), budget.Separate())
	hash, isKnown := algorithms[header.Get("alg").Text()]
	if !isKnown {
		return false
	}
	mac := hmac.New(hash.New, slices.Concat(k.encryption, k.mac))
	mac.Write([]byte(parts[0] + "." + parts[1]))
	return hmac.Equal(mac.Sum(nil), decodePart(parts[2]))
}
