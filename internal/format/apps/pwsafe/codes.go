package pwsafe

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// lateKind is the kind of a link whose steps do not count from 1970. A link has no setting for that.
// Every app refuses a kind that it does not know, so none makes wrong codes from it.
const lateKind = "totp-with-start-time"

var typedKeyField = vault.Field{Name: "twoFactorKey", Label: "Two-factor key", Secret: true}

// addCode gives an entry the one-time code of a record, which is its own or its base entry's.
func addCode(b *format.Builder, r record, contents *vault.Contents) {
	key := r.get(typeCodeSecret)
	if len(key) == 0 {
		return
	}
	settings := codeSettings(r)
	settings["secret"] = otp.EncodeSecret(key)
	if letters := base32In(key); letters != "" {
		settings["secret"] = letters
		b.Add(typedKeyField, string(key))
	} else if text.SoundLength(key) == len(key) {
		b.Add(typedKeyField, string(key))
		contents.Warnings = append(contents.Warnings, fault.Note("pwsafe-code-text", b.Title))
	}
	kind := "totp"
	if start := r.get(typeCodeStart); len(bytes.Trim(start, "\x00")) > 0 {
		kind = lateKind
		settings["start"] = timeOf(start).Format(time.RFC3339)
		contents.Warnings = append(contents.Warnings, fault.Note("pwsafe-code-start", b.Title))
	}
	b.AddCode(format.Field("otp", ""), settings.URI(kind, b.Title, ""))
}

func codeSettings(r record) otp.Settings {
	const algorithmBits = 3 // only 0, for SHA-1, has a meaning so far
	settings := otp.Settings{}
	for name, kind := range map[string]byte{"digits": typeCodeDigits, "period": typeCodePeriod} {
		if number := r.get(kind); len(number) == 1 {
			settings[name] = strconv.Itoa(int(number[0]))
		}
	}
	if config := r.get(typeCodeConfig); len(config) == 1 && config[0]&algorithmBits != 0 {
		settings["algorithm"] = fmt.Sprint(config[0] & algorithmBits)
	}
	return settings
}

// base32In returns the letters of a key that is stored as it was typed, which is how the app stores it.
// It returns nothing for any other key. That is the secret's own bytes, as the format's description has it.
func base32In(key []byte) string {
	isSeparator := func(r rune) bool { return r == ' ' || r == '-' }
	isOther := func(r rune) bool { return (r < 'a' || r > 'z') && (r < 'A' || r > 'Z') && (r < '2' || r > '7') }
	letters := strings.TrimRight(text.Without(string(key), isSeparator), "=")
	if strings.ContainsFunc(letters, isOther) {
		return ""
	}
	return strings.ToUpper(letters)
}
