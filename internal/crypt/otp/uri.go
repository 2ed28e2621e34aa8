package otp

import (
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"rescate/core/vault"
)

// ForPhone returns the URI that authenticator apps scan. It has the kind "steam" for Steam's
// codes, so an app that does not know them refuses it, and makes no wrong ones.
func ForPhone(c vault.Code) string {
	return settingsOf(c).join(Kind(c), c.Issuer, c.Account)
}

// URI returns the code with Steam marked as KeePassXC marks it.
func URI(c vault.Code) string { return settingsOf(c).URI(Kind(c), c.Issuer, c.Account) }

// Kind returns "totp", "hotp" or "steam".
func Kind(c vault.Code) string {
	switch {
	case c.Period == 0:
		return "hotp"
	case c.Steam:
		return "steam"
	}
	return "totp"
}

// Named returns the code, listed under title if it has no name of its own.
func Named(c vault.Code, title string) vault.Code {
	if c.Issuer == "" && c.Account == "" {
		c.Account = title
	}
	return c
}

func settingsOf(c vault.Code) Settings {
	settings := Settings{"secret": EncodeSecret(c.Secret), "algorithm": c.Algorithm, "digits": strconv.Itoa(c.Digits)}
	if c.Period > 0 {
		settings["period"] = strconv.FormatInt(c.Period, 10)
		return settings
	}
	settings["counter"] = strconv.FormatUint(c.Counter, 10)
	if c.Steam {
		settings["encoder"] = "steam"
	}
	return settings
}

// URI builds an otpauth:// URI of a kind (totp, hotp or steam) from the settings that are not empty.
func (s Settings) URI(kind, issuer, account string) string {
	if kind == "steam" {
		return s.join("totp", issuer, account) + "&encoder=steam"
	}
	return s.join(kind, issuer, account)
}

func (s Settings) join(kind, issuer, account string) string {
	label := escape(account)
	query := "secret=" + escape(s["secret"])
	if issuer != "" {
		label = escape(issuer) + ":" + label
		query += "&issuer=" + escape(issuer)
	}
	for _, name := range slices.Sorted(maps.Keys(s)) {
		value := s[name]
		if name == "algorithm" {
			value = plainAlgorithm(value)
		}
		if name != "secret" && value != "" {
			query += "&" + name + "=" + escape(value)
		}
	}
	return "otpauth://" + kind + "/" + label + "?" + query
}

func escape(s string) string { return strings.ReplaceAll(url.QueryEscape(s), "+", "%20") }
