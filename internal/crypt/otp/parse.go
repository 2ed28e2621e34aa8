package otp

import (
	"cmp"
	"encoding/base32"
	"net/url"
	"strconv"
	"strings"

	"rescate/core/vault"
	"rescate/internal/text"
)

// Settings are the parameters of an otpauth:// URI, such as secret and digits.
type Settings map[string]string

// Parse reads an otpauth:// or steam:// URI, or a base32 secret as people type it.
// It returns nil for anything from which it cannot make the right codes.
func Parse(stored string) *vault.Code {
	scheme, rest, _ := strings.Cut(strings.TrimSpace(stored), "://")
	switch strings.ToLower(scheme) {
	case "steam":
		return Settings{"secret": rest}.code("steam")
	case "otpauth":
		return parseURI(rest)
	}
	return Settings{"secret": stored}.code("totp")
}

// parseURI reads KIND/LABEL?QUERY. Some programs leave a question mark in the label unescaped.
func parseURI(rest string) *vault.Code {
	queryStart := strings.LastIndex(rest, "?")
	if queryStart < 0 {
		return nil
	}
	kind, label, _ := strings.Cut(rest[:queryStart], "/")
	settings := ParseQuery(rest[queryStart+1:])
	code := settings.code(strings.ToLower(kind))
	if code == nil {
		return nil
	}
	issuer, account, hasIssuer := strings.Cut(unescape(label), ":")
	if !hasIssuer {
		issuer, account = "", issuer
	}
	code.Issuer = cmp.Or(issuer, settings["issuer"])
	code.Account = strings.TrimSpace(account)
	return code
}

// ParseQuery reads NAME=VALUE pairs, with the names in lower case. A plus sign stays one, as base64 needs.
func ParseQuery(query string) Settings {
	settings := Settings{}
	for pair := range strings.SplitSeq(query, "&") {
		name, value, _ := strings.Cut(pair, "=")
		name = strings.ToLower(name)
		settings[name] = cmp.Or(settings[name], unescape(value))
	}
	return settings
}

func unescape(escaped string) string {
	plain, err := url.PathUnescape(escaped)
	if err != nil {
		return escaped
	}
	return plain
}

func (s Settings) code(kind string) *vault.Code {
	c := &vault.Code{
		Secret:    decodeSecret(s["secret"]),
		Algorithm: cmp.Or(plainAlgorithm(s["algorithm"]), DefaultAlgorithm),
		Digits:    int(s.number("digits", DefaultDigits)),
		Steam:     kind == "steam" || strings.EqualFold(s["encoder"], "steam"),
	}
	if c.Steam {
		c.Digits = steamDigits
	}
	var hasSteps bool
	switch kind {
	case "hotp":
		var err error
		c.Counter, err = strconv.ParseUint(cmp.Or(s["counter"], "0"), 10, 64)
		hasSteps = err == nil
	case "totp", "steam":
		c.Period = s.number("period", DefaultPeriod)
		hasSteps = c.Period > 0
	}
	hasLength := c.Digits >= 1 && c.Digits <= 10
	if !hasSteps || !hasLength || len(c.Secret) == 0 || hashes[c.Algorithm] == nil {
		return nil
	}
	return c
}

// number returns 0 for a setting that is no number.
func (s Settings) number(name string, otherwise int64) int64 {
	if s[name] == "" {
		return otherwise
	}
	n, err := strconv.ParseInt(s[name], 10, 32)
	if err != nil {
		return 0
	}
	return n
}

// plainAlgorithm gives SHA256 for KeePass's HMAC-SHA-256 and KeeOtp's Sha256.
func plainAlgorithm(name string) string {
	return strings.NewReplacer("HMAC", "", "-", "").Replace(strings.ToUpper(name))
}

var unpadded = base32.StdEncoding.WithPadding(base32.NoPadding)

// EncodeSecret returns a secret in base32.
func EncodeSecret(secret []byte) string { return unpadded.EncodeToString(secret) }

func decodeSecret(typed string) []byte {
	isSeparator := func(r rune) bool { return strings.ContainsRune(" \t\r\n-+=\u00a0", r) }
	letters := strings.ToUpper(text.Without(typed, isSeparator))
	// Authenticators drop the bits that do not fill a byte, whatever the length.
	filler := strings.Repeat("A", -len(letters)&7)
	secret, err := unpadded.DecodeString(letters + filler)
	if err != nil {
		return nil
	}
	return secret[:len(letters)*5/8]
}
