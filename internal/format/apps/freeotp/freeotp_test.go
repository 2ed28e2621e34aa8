package freeotp

import (
	"reflect"
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

func FuzzFreeOTP(f *testing.F) {
	cases := []string{"freeotp/android-14", "freeotp/android-6"}
	vaulttest.Fuzz(f, Format, cases, func(*testing.T, []byte) {})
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
	vaulttest.CheckJSONIsShown(t, "freeotp", []byte(settings), func(plain []byte) (*vault.Contents, error) {
		object, err := jsontree.ParseObject(plain)
		return &vault.Contents{Entries: []vault.Entry{accountOf(object).Entry()}}, err
	})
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
