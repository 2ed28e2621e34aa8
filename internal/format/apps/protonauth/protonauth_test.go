package protonauth

import (
	"testing"

	"rescate/internal/crypt/otp"
	"rescate/internal/format/shared/codes"
	"rescate/internal/format/vaulttest"
	"rescate/internal/text/jsontree"
)

func FuzzProtonAuthenticator(f *testing.F) {
	cases := []string{"protonauth/encrypted", "protonauth/not-encrypted"}
	vaulttest.Fuzz(f, Format, cases, vaulttest.Both(parser.Parse, parser.Salvage))
}

func TestNothingIsPassedOver(t *testing.T) {
	plain := vaulttest.Load(t, "protonauth/not-encrypted").Vault["export.json"]
	vaulttest.CheckJSONIsShown(t, "protonauth", plain, parse)
}

func withURI(uri string) codes.Account {
	return accountOf(jsontree.NewObject("", jsontree.NewObject("content", jsontree.NewString("uri", uri))))
}

func TestASteamSecretIsBase32OnlyInUpperCase(t *testing.T) {
	for stored, want := range map[string]string{
		"JBSWY3DP":                    "JBSWY3DP",
		"QLJerEOCYMmtTjFCrcOKjQiF5fM": "ICZF5LCDQJQMTLKOGFBK3Q4KRUEILZPT",
		"+/+/":                        "7P736",
	} {
		e := withURI("steam://" + stored).Entry()
		if !otp.Same(otp.Parse(e.OTP), otp.Parse("steam://"+want)) || codes.StoredSecret(e) != want {
			t.Errorf("%s gives %s", stored, e.OTP)
		}
	}
}

func TestAColonInTheNameIsNoIssuer(t *testing.T) {
	if got := withURI("otpauth://totp/work%3Aana?secret=JBSWY3DP&issuer=Mail").Issuer; got != "Mail" {
		t.Errorf("got %s", got)
	}
}
