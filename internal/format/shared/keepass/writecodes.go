package keepass

import (
	"cmp"
	"encoding/base32"
	"fmt"
	"net/url"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// addCode makes an entry give the right one-time codes in KeePassXC and in KeePass, which read
// different fields. It says which of them cannot. With no code given, it goes by the entry's strings.
func (e editor) addCode(code *vault.Code, title string) (notes []vault.Note) {
	stored := valuesOf(e.entry)
	storedURI := stored.otp(title)
	code = cmp.Or(code, otp.Parse(storedURI))
	if code == nil && storedURI != "" {
		return []vault.Note{fault.Note("export-code-unknown", title)}
	}
	if code == nil {
		return nil
	}
	uri := otp.URI(otp.Named(*code, title))

	inKeePassXC := keePassXCMakes(*code)
	if !inKeePassXC || !otp.Same(stored.asKeePassXCReads(), code) {
		for _, name := range []string{otpField, settingsField, seedField} {
			e.setAside(name)
		}
		if inKeePassXC {
			e.setString(otpField, uri, true)
		} else {
			notes = append(notes, fault.Note("export-code-not-in", title, "KeePassXC"))
		}
	}

	switch {
	case stored.keePassOTP(title) != "":
	case keePassMakes(*code):
		e.addKeePassCode(*code)
	case inKeePassXC:
		notes = append(notes, fault.Note("export-code-not-in", title, "KeePass"))
	default:
		notes = append(notes, fault.Note("export-code-not-in", title, "KeePass"))
		e.setString(spareField, uri, true)
	}
	return notes
}

// keePassXCMakes goes by version 2.7.4. Given other settings it does not refuse, but makes wrong codes.
func keePassXCMakes(c vault.Code) bool {
	if otp.HasRareAlgorithm(c) {
		return false
	}
	if c.Steam {
		return c.Period == otp.DefaultPeriod
	}
	return c.Period > 0 && c.Period <= 60 && c.Digits <= 9
}

// asKeePassXCReads knows less than our own reader: no counter, no encoding, and one spelling of each setting.
func (v values) asKeePassXCReads() *vault.Code {
	if _, found := v[settingsField]; found {
		if !strings.Contains(v[settingsField], ";") || !decodesInKeePassXC(v[seedField]) {
			return nil
		}
		return otp.Parse(v.trayTOTP(""))
	}
	rest, isURI := strings.CutPrefix(v[otpField], "otpauth://")
	names := otp.Settings{"secret": "key", "digits": "size", "period": "step", "algorithm": "otpHashMode"}
	if isURI {
		_, rest, _ = strings.Cut(rest, "?")
		names = otp.Settings{"secret": "secret", "digits": "digits", "period": "period", "algorithm": "algorithm"}
	}
	query, _ := url.ParseQuery(rest) // what parses is enough
	settings := otp.Settings{}
	for setting, name := range names {
		if query.Has(name) {
			settings[setting] = cmp.Or(query.Get(name), "?")
		}
	}
	if algorithm := strings.ToUpper(settings["algorithm"]); algorithm != "SHA256" && algorithm != "SHA512" {
		delete(settings, "algorithm")
	}
	if isURI && query.Get("encoder") == "steam" {
		settings["encoder"] = "steam"
	}
	if !decodesInKeePassXC(settings["secret"]) {
		return nil
	}
	return otp.Parse(settings.URI("totp", "", ""))
}

// decodesInKeePassXC reports whether a secret has a length that base32 allows. Other programs drop the spare bits.
func decodesInKeePassXC(secret string) bool {
	letters := text.Without(secret, func(r rune) bool { return r > 0x7f || !text.IsAlphanumeric(byte(r)) })
	return !slices.Contains([]int{1, 3, 6}, len(letters)%8)
}

// keePassMakes goes by version 2.47, the first with codes by time.
func keePassMakes(c vault.Code) bool {
	if c.Period == 0 {
		return !c.Steam && c.Digits == otp.DefaultDigits && c.Algorithm == otp.DefaultAlgorithm
	}
	return !c.Steam && c.Digits <= mostKeePassDigits && !otp.HasRareAlgorithm(c)
}

func (e editor) addKeePassCode(c vault.Code) {
	secret := base32.StdEncoding.EncodeToString(c.Secret) // it insists on the padding
	if c.Period == 0 {
		e.setString(counterPrefix+"Secret-Base32", secret, true)
		e.setString(counterPrefix+"Counter", fmt.Sprint(c.Counter), false)
		return
	}
	e.setString(timePrefix+"Secret-Base32", secret, true)
	e.setString(timePrefix+"Length", fmt.Sprint(c.Digits), false)
	e.setString(timePrefix+"Period", fmt.Sprint(c.Period), false)
	e.setString(timePrefix+"Algorithm", "HMAC-SHA-"+strings.TrimPrefix(c.Algorithm, "SHA"), false)
}
