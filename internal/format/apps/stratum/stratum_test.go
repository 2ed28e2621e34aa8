package stratum

import (
	"testing"

	"rescate/internal/crypt/otp"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
)

func FuzzStratum(f *testing.F) {
	cases := []string{"stratum/argon2id", "stratum/older", "stratum/not-encrypted"}
	vaulttest.Fuzz(f, Format, cases, vaulttest.Both(parser.Parse, parser.Salvage))
}

func TestNothingIsPassedOver(t *testing.T) {
	plain := vaulttest.Load(t, "stratum/not-encrypted").Vault["a.stratum"]
	vaulttest.CheckJSONIsShown(t, "stratum", plain, parse)
}

func TestOnlyTheTypeMakesSteamsCodesAndTheirSettingsAreFixed(t *testing.T) {
	contents, err := parse([]byte(`{"Authenticators":[`+
		`{"Type":4,"Issuer":"Games","Secret":"JBSWY3DP","Algorithm":1,"Digits":5,"Period":60},`+
		`{"Type":2,"Issuer":"Steam","Secret":"JBSWY3DP","Algorithm":0,"Digits":6,"Period":30}]}`), budget.Separate())
	vaulttest.Must(t, err)
	for i, want := range []string{"steam://JBSWY3DP", "JBSWY3DP"} {
		if got := contents.Entries[i].OTP; !otp.Same(otp.Parse(got), otp.Parse(want)) {
			t.Errorf("got %s, want the codes of %s", got, want)
		}
	}
}
