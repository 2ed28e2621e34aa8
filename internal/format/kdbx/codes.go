package kdbx

import (
	"cmp"
	"encoding/base64"
	"encoding/hex"
	"net/url"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
)

func isOTPField(name string) bool {
	return name == "otp" || name == "TOTP Seed" || strings.Contains(name, "Otp-Secret")
}

// otpOf reads each way that KeePass, KeePassXC and their plugins store one-time codes.
func otpOf(e vault.Entry) string {
	if !slices.ContainsFunc(e.Fields, func(f vault.Field) bool { return isOTPField(f.Name) }) {
		return ""
	}
	fields := otpFields{}
	for _, field := range e.Fields {
		fields[field.Name] = field.Value
	}
	return cmp.Or(
		fields.keeOtp(e.Title),
		fields["otp"],
		fields.trayTOTP(e.Title),
		fields.keePass(e.Title, "totp", "TimeOtp-"),
		fields.keePass(e.Title, "hotp", "HmacOtp-"),
	)
}

// otpFields are an entry's values by name. Each method gives a URI, or nothing if its fields are absent.
type otpFields map[string]string

func (f otpFields) keeOtp(title string) string {
	query, _ := url.ParseQuery(f["otp"]) // what parses is enough
	if !query.Has("key") || strings.Contains(f["otp"], "://") {
		return ""
	}
	return otp.Settings{
		"secret":    query.Get("key"),
		"digits":    query.Get("size"),
		"period":    query.Get("step"),
		"algorithm": query.Get("otpHashMode"),
	}.URI("totp", "", title)
}

func (f otpFields) trayTOTP(title string) string {
	seed := f["TOTP Seed"]
	if seed == "" {
		return ""
	}
	period, rest, _ := strings.Cut(f["TOTP Settings"], ";")
	digits, _, _ := strings.Cut(rest, ";")
	if digits == "S" {
		return otp.Settings{"secret": seed, "period": period}.URI("steam", "", title)
	}
	return otp.Settings{"secret": seed, "period": period, "digits": digits}.URI("totp", "", title)
}

func (f otpFields) keePass(title, kind, prefix string) string {
	fromHex, _ := hex.DecodeString(strings.ReplaceAll(f[prefix+"Secret-Hex"], " ", ""))
	fromBase64, _ := base64.StdEncoding.DecodeString(f[prefix+"Secret-Base64"])
	raw := slices.Concat([]byte(f[prefix+"Secret"]), fromHex, fromBase64) // an entry has only one of them
	secret := cmp.Or(f[prefix+"Secret-Base32"], otp.EncodeSecret(raw))
	if secret == "" {
		return ""
	}
	return otp.Settings{
		"secret":    secret,
		"digits":    f[prefix+"Length"],
		"period":    f[prefix+"Period"],
		"algorithm": f[prefix+"Algorithm"],
		"counter":   f[prefix+"Counter"],
	}.URI(kind, "", title)
}
