package keepass

import (
	"testing"

	"rescate/internal/crypt/otp"
	"rescate/internal/format/vaulttest"
	"rescate/internal/text/xmltree"
)

// The secret of RFC 4226 and RFC 6238, in each encoding.
const (
	secretText   = "12345678901234567890"
	longSecret   = secretText + "123456789012" // for SHA-256
	secretBase32 = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"
	secretHex    = "3132333435363738393031323334353637383930"
	secretBase64 = "MTIzNDU2Nzg5MDEyMzQ1Njc4OTA="
)

func TestEveryWayToStoreACodeGivesTheCodeOfTheRFCs(t *testing.T) {
	const bySecond59, withSHA256, byCounter5 = "94287082", "46119246", "254676"
	for want, ways := range map[string][]values{
		bySecond59: {
			{"otp": "otpauth://totp/a?digits=8&secret=" + secretBase32},
			{"otp": "size=8&step=30&key=" + secretBase32},
			{"otp": "size=8&encoding=Hex&key=" + secretHex},
			{"otp": "size=8&encoding=Base64&key=" + secretBase64},
			{"otp": "size=8&encoding=UTF8&type=Totp&key=" + secretText},
			{"TOTP Seed": secretBase32, "TOTP Settings": "30;8"},
			{"TimeOtp-Secret-Base32": secretBase32, "TimeOtp-Length": "8", "TimeOtp-Algorithm": "HMAC-SHA-1"},
			{"TimeOtp-Secret": secretText, "TimeOtp-Length": "8"},
			{"TimeOtp-Secret-Hex": secretHex, "TimeOtp-Length": "10"},
			{"TimeOtp-Secret-Base64": secretBase64, "TimeOtp-Length": "8"},
		},
		withSHA256: {
			{"TimeOtp-Secret": longSecret, "TimeOtp-Length": "8", "TimeOtp-Algorithm": "HMAC-SHA-256"},
			{"otp": "size=8&otpHashMode=Sha256&encoding=UTF8&key=" + longSecret},
		},
		byCounter5: {
			{"otp": "otpauth://hotp/a?counter=5&secret=" + secretBase32},
			{"otp": "type=Hotp&counter=5&key=" + secretBase32},
			{"HmacOtp-Secret": secretText, "HmacOtp-Counter": "5"},
		},
	} {
		for _, stored := range ways {
			code := otp.Parse(stored.otp("Mail"))
			if code == nil || otp.At(*code, 59) != want {
				t.Errorf("%v gives %s", stored, stored.otp("Mail"))
			}
		}
	}
}

func TestASecretThatCannotBeDecodedMakesNoCode(t *testing.T) {
	for _, stored := range []values{
		{"otp": "encoding=Hex&key=" + secretBase32},
		{"otp": "encoding=Base58&key=" + secretBase32},
		{"otp": "type=Yandex&key=" + secretBase32},
		{"TimeOtp-Secret-Hex": "313"},
	} {
		if uri := stored.otp("Mail"); uri == "" || otp.Parse(uri) != nil {
			t.Errorf("%v gives %q", stored, uri)
		}
	}
}

func TestARareAlgorithmIsGivenToNeitherProgram(t *testing.T) {
	code := otp.Parse("otpauth://totp/a?algorithm=SHA384&secret=" + secretBase32)
	e := edit(&xmltree.Element{Name: "Entry"})
	notes := e.addCode(code, "Mail")
	stored := valuesOf(e.entry)
	if vaulttest.Codes(notes) != "export-code-not-in export-code-not-in" {
		t.Errorf("got %v", notes)
	}
	if len(stored) != 1 || !otp.Same(otp.Parse(stored[spareField]), code) {
		t.Errorf("got %v", stored)
	}
}

func TestSteamByNameIsKeePassiumsAndNotKeePassXCs(t *testing.T) {
	for link, isSteam := range map[string]bool{
		"Steam:leo?secret=JBSWY3DP":                                                true,
		"leo?secret=JBSWY3DP&issuer=Steam":                                         true,
		"Steam:leo?secret=JBSWY3DP&period=30&digits=6&algorithm=SHA1&issuer=Steam": true,
		"Steam:leo?secret=JBSWY3DP&period=30&digits=6&issuer=Steam":                false,
		"Steam:leo?secret=JBSWY3DP&issuer=Steam&algorithm=SHA1&digits=6&period=30": false,
		"Steamboat:leo?secret=JBSWY3DP":                                            false,
	} {
		stored := values{"otp": "otpauth://totp/" + link}
		if otp.Parse(stored.otp("Games")).Steam != isSteam {
			t.Errorf("%s gives %s", link, stored.otp("Games"))
		}
	}
}
