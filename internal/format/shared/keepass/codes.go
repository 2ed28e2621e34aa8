package keepass

import (
	"cmp"
	"encoding/hex"
	"strconv"
	"strings"

	"rescate/internal/crypt/otp"
	"rescate/internal/text"
)

// The fields in which KeePass, KeePassXC and their plugins store one-time codes.
const (
	otpField      = "otp"
	seedField     = "TOTP Seed"
	settingsField = "TOTP Settings"
	timePrefix    = "TimeOtp-"
	counterPrefix = "HmacOtp-"
	// Our export uses this one for a code that neither KeePass nor KeePassXC can make.
	spareField = "otpauth"
)

// mostKeePassDigits is the length of KeePass's code where an entry asks for more.
const mostKeePassDigits = 8

// otp returns a URI, or whatever else is stored in the place of one. Where an entry
// has several ways, it prefers as KeePassXC does.
func (v values) otp(title string) string {
	if v[settingsField] != "" && v[seedField] != "" {
		return v.trayTOTP(title)
	}
	return cmp.Or(v.keeOtp(title), v.link(), v.trayTOTP(title), v.keePassOTP(title), v[spareField])
}

// keePassiumEnd ends a link that KeePassium itself has made for Steam. It states six digits for any issuer.
const keePassiumEnd = "&period=30&digits=6&algorithm=SHA1&issuer=Steam"

// link marks an account named Steam, for which KeePassium makes Steam's letters.
// KeePassXC does not go by the name, but its links always state their digits.
func (v values) link() string {
	stored := v[otpField]
	link := otp.Split(stored)
	if link.IsNamedSteam() && (link.AllowsSteam() || strings.HasSuffix(stored, keePassiumEnd)) {
		return otp.AsSteam(stored)
	}
	return stored
}

// keeOtp reads the plugin's key=…&size=… form. Like the next two, it returns nothing if its fields are absent.
func (v values) keeOtp(title string) string {
	stored := otp.ParseQuery(v[otpField])
	if stored["key"] == "" || strings.Contains(v[otpField], "://") {
		return ""
	}
	settings := otp.Settings{
		"secret":    asBase32(stored["key"], stored["encoding"]),
		"digits":    stored["size"],
		"algorithm": stored["otphashmode"],
		"encoder":   strings.ToLower(stored["encoder"]),
	}
	kind := strings.ToLower(cmp.Or(stored["type"], "totp"))
	if kind == "hotp" {
		settings["counter"] = cmp.Or(stored["counter"], "0")
	} else {
		settings["period"] = stored["step"]
	}
	return settings.URI(kind, "", title)
}

func (v values) trayTOTP(title string) string {
	if v[seedField] == "" {
		return ""
	}
	period, rest, _ := strings.Cut(v[settingsField], ";")
	digits, _, _ := strings.Cut(rest, ";")
	settings := otp.Settings{"secret": v[seedField], "period": period}
	if digits == "S" {
		return settings.URI("steam", "", title)
	}
	settings["digits"] = digits
	return settings.URI("totp", "", title)
}

func (v values) keePassOTP(title string) string {
	if secret := v.keePassSecret(timePrefix); secret != "" {
		settings := otp.Settings{
			"secret":    secret,
			"digits":    v[timePrefix+"Length"],
			"period":    v[timePrefix+"Period"],
			"algorithm": v[timePrefix+"Algorithm"],
		}
		if digits, _ := strconv.Atoi(settings["digits"]); digits > mostKeePassDigits {
			settings["digits"] = strconv.Itoa(mostKeePassDigits)
		}
		return settings.URI("totp", "", title)
	}
	if secret := v.keePassSecret(counterPrefix); secret != "" {
		settings := otp.Settings{"secret": secret, "counter": cmp.Or(v[counterPrefix+"Counter"], "0")}
		return settings.URI("hotp", "", title)
	}
	return ""
}

// keePassSecret looks for the four encodings in KeePass's own order.
func (v values) keePassSecret(prefix string) string {
	if secret := v[prefix+"Secret"]; secret != "" {
		return asBase32(secret, "UTF8")
	}
	for _, encoding := range []string{"Hex", "Base32", "Base64"} {
		if secret := v[prefix+"Secret-"+encoding]; secret != "" {
			return asBase32(secret, encoding)
		}
	}
	return ""
}

// asBase32 returns "?" for a secret that cannot be decoded, so that no code is made from it.
func asBase32(secret, encoding string) string {
	var decoded []byte
	switch strings.ToLower(encoding) {
	case "", "base32":
		return secret
	case "utf8":
		decoded = []byte(secret)
	case "base64":
		decoded = text.Base64(secret)
	case "hex":
		if whole, err := hex.DecodeString(strings.ReplaceAll(secret, " ", "")); err == nil {
			decoded = whole
		}
	}
	return cmp.Or(otp.EncodeSecret(decoded), "?")
}
