package codes

import (
	"testing"

	"rescate/internal/crypt/otp"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
)

// At second 59, the secret of RFC 4226 gives these.
const (
	rfcSecret       = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"
	letters, digits = "PV9M4", "287082"
)

func TestSteamInAListGoesByEachAppsOwnMark(t *testing.T) {
	for _, each := range []struct{ app, link, want, warning string }{
		{"Stratum", "totp/Steam%3Aana?issuer=Steam", letters, ""},
		{"Stratum", "totp/Games%3Aana?issuer=Games&steam", letters, ""},
		{"Stratum", "totp/steam%3Aana?issuer=steam", digits, "link-may-be-steam"},
		{"FreeOTP+", "totp/Steam%3Aana?algorithm=SHA1&digits=5&period=30", letters, ""},
		{"WinAuth", "totp/STEAM:ana?digits=5", letters, ""},
		{"Ente", "totp/steam:ana?digits=6&period=60&codeDisplay=%7B%7D", letters, ""},
		{"Ente", "totp/Steam:ana?issuer=Boats&codeDisplay=%7B%7D", digits, ""},
		{"Aegis", "steam/Steam%3Aana?period=30&digits=5&issuer=Steam", letters, ""},
		{"Aegis", "totp/Steam%3Aana?period=30&digits=6&issuer=Steam", digits, "link-may-be-steam"},
		{"any", "totp/Mail:Steam?issuer=Mail", digits, ""},
	} {
		contents, _ := ParseLinks(Scheme+each.link+"&secret="+rfcSecret, budget.Separate())
		got := otp.At(*otp.Parse(contents.Entries[0].OTP), 59)
		if got != each.want || vaulttest.Codes(contents.Warnings) != each.warning {
			t.Errorf("%s, %s: got %s, with %v", each.app, each.link, got, contents.Warnings)
		}
	}
}

func TestEnteMakesSteamsCodesFromTheSecretAlone(t *testing.T) {
	for _, link := range []string{
		"totp/Steam:ana?digits=6",
		"hotp/ana?issuer=sTeAm&counter=9",
		"totp/ana?issuer=Steamperiod=30",
		"steam/Games:ana?algorithm=SHA256&period=60",
	} {
		uri := Scheme + link + "&secret=" + rfcSecret
		contents, _ := ParseEnteLinks(uri, budget.Separate())
		e := contents.Entries[0]
		if got := otp.At(*otp.Parse(e.OTP), 59); got != letters || stored(e, "uri") != uri {
			t.Errorf("%s gives %s, and shows %s", link, got, stored(e, "uri"))
		}
	}
}

func TestAYandexPINIsShownAsItIsTyped(t *testing.T) {
	for _, stored := range []string{"GIZTINI", "2345"} {
		if got := FromURI(Scheme + "yaotp/a?secret=JBSWY3DP&pin=" + stored).PIN; got != "2345" {
			t.Errorf("%s gives %q", stored, got)
		}
	}
}
