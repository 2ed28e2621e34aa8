// Package otp makes one-time codes: HOTP (RFC 4226), TOTP (RFC 6238) and Steam's.
package otp

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"encoding/base32"
	"encoding/binary"
	"hash"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"rescate/internal/text"
)

// A Generator is a secret and the settings of its codes.
type Generator struct {
	Period  int64  // seconds; 0 where codes go by Counter instead
	Counter uint64 // the next one to use

	secret    []byte
	algorithm string
	digits    int
	steam     bool
}

var hashes = map[string]func() hash.Hash{"SHA1": sha1.New, "SHA256": sha256.New, "SHA512": sha512.New}

var unpadded = base32.StdEncoding.WithPadding(base32.NoPadding)

// Parse reads an otpauth:// or steam:// URI, or a base32 secret as people type it.
func Parse(stored string) (g Generator, ok bool) {
	kind := "totp"
	settings := url.Values{"secret": {stored}}
	switch scheme, rest, _ := strings.Cut(strings.TrimSpace(stored), "://"); strings.ToLower(scheme) {
	case "steam":
		kind = "steam"
		settings = url.Values{"secret": {rest}}
	case "otpauth":
		kind, _, _ = strings.Cut(strings.ToLower(rest), "/")
		kind, _, _ = strings.Cut(kind, "?")
		settings, _ = url.ParseQuery(strings.ToLower(rest[strings.LastIndex(rest, "?")+1:])) // what parses is enough
	}
	setting := func(name, otherwise string) string { return cmp.Or(settings.Get(name), otherwise) }

	g.algorithm = strings.NewReplacer("HMAC", "", "-", "").Replace(strings.ToUpper(setting("algorithm", "SHA1")))
	g.digits, _ = strconv.Atoi(setting("digits", "6"))
	g.steam = kind == "steam" || settings.Get("encoder") == "steam"
	if g.steam {
		g.digits = 5
	}
	g.secret, ok = decodeSecret(settings.Get("secret"))
	var err error
	if kind == "hotp" {
		g.Counter, err = strconv.ParseUint(setting("counter", "0"), 10, 64)
	} else {
		g.Period, err = strconv.ParseInt(setting("period", "30"), 10, 32)
		ok = ok && g.Period > 0 && (kind == "totp" || kind == "steam")
	}
	return g, ok && err == nil && hashes[g.algorithm] != nil && g.digits >= 1 && g.digits <= 10
}

func decodeSecret(typed string) ([]byte, bool) {
	isSeparator := func(r rune) bool { return strings.ContainsRune(" \t\r\n-=\u00a0", r) }
	letters := strings.ToUpper(text.Without(typed, isSeparator))
	// Authenticators drop the bits that do not fill a byte, whatever the length.
	secret, err := unpadded.DecodeString(letters + strings.Repeat("A", -len(letters)&7))
	if err != nil {
		return nil, false
	}
	return secret[:len(letters)*5/8], len(letters) >= 2
}

// At returns the code for a Unix time, which a counter-based generator ignores.
func (g Generator) At(seconds int64) string {
	counter := g.Counter
	if g.Period > 0 {
		counter = uint64(max(seconds, 0) / g.Period)
	}
	mac := hmac.New(hashes[g.algorithm], g.secret)
	mac.Write(binary.BigEndian.AppendUint64(nil, counter))
	sum := mac.Sum(nil)
	number := binary.BigEndian.Uint32(sum[sum[len(sum)-1]&0xf:]) & 0x7fffffff

	alphabet := "0123456789"
	code := make([]byte, g.digits)
	if g.steam {
		alphabet = "23456789BCDFGHJKMNPQRTVWXY"
	}
	for i := range code {
		code[i] = alphabet[number%uint32(len(alphabet))]
		number /= uint32(len(alphabet))
	}
	if !g.steam {
		slices.Reverse(code)
	}
	return string(code)
}

// URI returns the generator as authenticators and KeePassXC read it.
func (g Generator) URI(account string) string {
	kind := "totp"
	settings := map[string]string{
		"secret":    EncodeSecret(g.secret),
		"algorithm": g.algorithm,
		"digits":    strconv.Itoa(g.digits),
	}
	if g.Period == 0 {
		kind = "hotp"
		settings["counter"] = strconv.FormatUint(g.Counter, 10)
	} else {
		settings["period"] = strconv.FormatInt(g.Period, 10)
	}
	if g.steam {
		kind = "steam"
	}
	return URI(kind, "", account, settings)
}

// IsSteam reports whether the codes are in Steam's alphabet.
func (g Generator) IsSteam() bool { return g.steam }

// Secret returns the secret in base32.
func (g Generator) Secret() string { return EncodeSecret(g.secret) }

// EncodeSecret returns a secret in base32.
func EncodeSecret(secret []byte) string { return unpadded.EncodeToString(secret) }

// URI builds an otpauth:// URI of a kind (totp, hotp or steam) from the settings that are not empty.
func URI(kind, issuer, account string, settings map[string]string) string {
	escape := func(s string) string { return strings.ReplaceAll(url.QueryEscape(s), "+", "%20") }
	label := escape(account)
	query := "secret=" + escape(settings["secret"])
	if issuer != "" {
		label = escape(issuer) + ":" + label
		query = query + "&issuer=" + escape(issuer)
	}
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		if name != "secret" && settings[name] != "" {
			query += "&" + name + "=" + escape(settings[name])
		}
	}
	if kind == "steam" {
		kind = "totp"
		query += "&encoder=steam"
	}
	return "otpauth://" + kind + "/" + label + "?" + query
}
