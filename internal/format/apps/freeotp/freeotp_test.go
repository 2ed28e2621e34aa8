package freeotp

import (
	"reflect"
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

func FuzzFreeOTP(f *testing.F) {
	cases := []string{"freeotp/android-14", "freeotp/android-6", "freeotp/plus"}
	vaulttest.Fuzz(f, Format, cases, vaulttest.Both(plusParser.Parse, plusParser.Salvage))
}

func TestALostTokenIsNamed(t *testing.T) {
	contents := vaulttest.Open(t, Format, vaulttest.Load(t, "freeotp/one-token-lost"))
	want := []vault.Note{fault.Note("freeotp-token-lost", "Banco Ñ 銀行 🏦: w. hale")}
	if len(contents.Entries) != 3 || !reflect.DeepEqual(contents.Damage, want) {
		t.Errorf("got %d entries, and %v", len(contents.Entries), contents.Damage)
	}
}

func TestNothingIsPassedOver(t *testing.T) {
	const settings = `{"type":"HOTP","label":"l","issuerExt":"e","issuerInt":"i","algo":"SHA1","digits":6,` +
		`"period":30,"counter":1,"image":"x","color":"y","lock":false}`
	parse := func(plain []byte, b *budget.Budget) (*vault.Contents, error) {
		object, err := jsontree.ParseObject(plain, b)
		return &vault.Contents{Entries: []vault.Entry{accountOf(object).Entry()}}, err
	}
	vaulttest.CheckJSONIsShown(t, "freeotp", []byte(settings), parse)
}

func TestOnlyTheLabelsIssuerMakesSteamsCodes(t *testing.T) {
	for issuer, isSteam := range map[string]bool{"issuerExt": true, "issuerInt": false} {
		account := accountOf(jsontree.NewObject("", jsontree.NewString(issuer, "Steam")))
		account.Secret = "JBSWY3DP"
		if uri := account.Entry().OTP; otp.Parse(uri).Steam != isSteam {
			t.Errorf("%s gives %s", issuer, uri)
		}
	}
}

func TestNothingOfFreeOTPPlusIsPassedOver(t *testing.T) {
	plain := vaulttest.Load(t, "freeotp/plus").Vault["freeotp-backup.json"]
	vaulttest.CheckJSONIsShown(t, "freeotp", plain, parsePlus)
}

func TestFreeOTPPlusGivesItsOwnCodes(t *testing.T) {
	for settings, want := range map[string]string{
		`"type":"TOTP","issuerExt":"Steam","digits":5`: "steam://JBSWY3H7",
		`"type":"HOTP","counter":7`:                    "otpauth://hotp/?secret=JBSWY3H7&counter=7",
		`"type":"HOTP","counter":-1`:                   "otpauth://hotp/?secret=JBSWY3H7&counter=0",
	} {
		contents, err := parsePlus([]byte(`{"tokens":[{"secret":[72,101,108,108,-1],`+settings+`}]}`),
			budget.Separate())
		vaulttest.Must(t, err)
		if got := contents.Entries[0].OTP; !otp.Same(otp.Parse(got), otp.Parse(want)) {
			t.Errorf("%s gives %s", settings, got)
		}
	}
}

func TestACounterMayBeBehind(t *testing.T) {
	contents := vaulttest.Open(t, Format, vaulttest.Load(t, "freeotp/android-14"))
	want := []vault.Note{fault.Note("freeotp-old-counter", "Harbor Door: gate 4")}
	if !reflect.DeepEqual(contents.Warnings, want) {
		t.Errorf("got %v", contents.Warnings)
	}
}
