package otp

import (
	"cmp"
	"encoding/base32"
	"net/url"
	"strconv"
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// Settings are the parameters of an otpauth:// URI, such as secret and digits.
type Settings map[string]string

// Parse reads an otpauth:// or steam:// URI, or a base32 secret as people type it.
// It returns nil for anything from which it cannot make the right codes.
func Parse(stored string) *vault.Code {
	link := Split(stored)
	code := link.Settings.code(link.Kind)
	// KeePassXC writes these words where the entry had no title and no user name yet.
	isNameless := link.Issuer == "KeePassXC" && link.Account == "none"
	if code != nil && !isNameless {
		code.Issuer = link.Issuer
		code.Account = link.Account
	}
	return code
}

// Explain says why [Parse] makes nothing of stored.
func Explain(stored string) vault.Note {
	link := Split(stored)
	algorithm := link.Settings["algorithm"]
	switch {
	case link.Kind != "" && !IsKnownKind(link.Kind):
		return fault.Note("no-code-kind", link.Kind)
	case len(DecodeSecret(link.Settings["secret"])) == 0:
		return fault.Note("no-code-secret")
	case algorithm != "" && hashes[plainAlgorithm(algorithm)] == nil:
		return fault.Note("no-code-algorithm", algorithm)
	}
	return fault.Note("no-code-settings")
}

// IsKnownKind reports whether codes of that kind, in lower case, can be made.
func IsKnownKind(kind string) bool { return kind == "totp" || kind == "hotp" || kind == "steam" }

// A Link is the parts of a URI, whether or not they make codes.
type Link struct {
	Kind, Issuer, Account string
	Settings              Settings
	// Texts are the settings with each plus sign read as a space, as a name needs.
	Texts Settings
}

// Split takes apart all that [Parse] reads.
func Split(stored string) Link {
	scheme, rest, _ := strings.Cut(strings.TrimSpace(stored), ":/")
	rest = strings.TrimPrefix(rest, "/")
	switch strings.ToLower(scheme) {
	case "steam":
		return Link{Kind: "steam", Settings: Settings{"secret": rest}}
	case "otpauth":
		return splitURI(rest)
	case "motp":
		return splitURI("motp/" + rest)
	}
	return Link{Kind: "totp", Settings: Settings{"secret": stored}}
}

// splitURI reads KIND/LABEL?QUERY.
func splitURI(rest string) Link {
	path, query := cutAtQuery(rest)
	kind, label, _ := strings.Cut(path, "/")
	link := Link{Kind: strings.ToLower(kind), Settings: ParseQuery(query)}
	for _, name := range []string{"algorithm", "digits", "period", "counter"} {
		if strings.EqualFold(link.Settings[name], "null") { // Ente Auth writes that for what an import left out
			delete(link.Settings, name)
		}
	}
	link.Texts = ParseQuery(strings.ReplaceAll(query, "+", "%20"))
	link.Issuer, link.Account = splitLabel(unescape(label), link.Texts["issuer"])
	return link
}

// cutAtQuery takes the last question mark before the secret. Some programs leave others unescaped.
func cutAtQuery(rest string) (path, query string) {
	const mostMarks = 8
	path = rest
	for range mostMarks {
		mark := strings.LastIndex(path, "?")
		if mark < 0 {
			break
		}
		path, query = rest[:mark], rest[mark+1:]
		if ParseQuery(query)["secret"] != "" {
			break
		}
	}
	return path, query
}

// splitLabel reads ISSUER:ACCOUNT or ACCOUNT. The issuer that is named apart may have a colon of its own.
func splitLabel(label, named string) (issuer, account string) {
	if rest, found := strings.CutPrefix(label, named+":"); found {
		return named, strings.TrimSpace(rest)
	}
	issuer, account, hasIssuer := strings.Cut(label, ":")
	if !hasIssuer {
		issuer, account = "", label
	}
	return cmp.Or(issuer, named), strings.TrimSpace(account)
}

// ParseQuery reads NAME=VALUE pairs, with the names in lower case. A plus sign stays one, as base64 needs.
func ParseQuery(query string) Settings {
	settings := Settings{}
	for pair := range strings.SplitSeq(query, "&") {
		name, value, _ := strings.Cut(pair, "=")
		name = strings.TrimPrefix(strings.ToLower(name), "amp;") // as in a link that was copied from HTML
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
		Secret:    DecodeSecret(s["secret"]),
		Algorithm: cmp.Or(plainAlgorithm(s["algorithm"]), DefaultAlgorithm),
		Digits:    int(s.number("digits", DefaultDigits)),
		Steam:     kind == "steam" || s.markSteam(),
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

var algorithmPrefixes = strings.NewReplacer("HMAC", "", "ALGORITHM.", "", "-", "")

// plainAlgorithm gives SHA256 for KeePass's HMAC-SHA-256, KeeOtp's Sha256 and Ente Auth's Algorithm.sha256.
func plainAlgorithm(name string) string {
	return algorithmPrefixes.Replace(strings.ToUpper(name))
}

var unpadded = base32.StdEncoding.WithPadding(base32.NoPadding)

// EncodeSecret returns a secret in base32.
func EncodeSecret(secret []byte) string { return unpadded.EncodeToString(secret) }

// DecodeSecret reads base32 as people type it. It returns nil for any other text.
func DecodeSecret(typed string) []byte {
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
