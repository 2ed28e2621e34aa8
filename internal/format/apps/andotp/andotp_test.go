package andotp

import (
	"testing"

	"rescate/internal/format/shared/codes"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
)

func FuzzAndOTP(f *testing.F) {
	cases := []string{"andotp/pbkdf2", "andotp/old-sha256", "andotp/not-encrypted"}
	vaulttest.Fuzz(f, Format, cases, vaulttest.Both(parser.Parse, parser.Salvage))
}

func TestNothingIsPassedOver(t *testing.T) {
	plain := vaulttest.Load(t, "andotp/not-encrypted").Vault["otp_accounts.json"]
	vaulttest.CheckJSONIsShown(t, "andotp", plain, parse)
}

func TestAnMOTPSecretIsShownAsItWasTyped(t *testing.T) {
	contents, err := parse([]byte(`[{"type":"MOTP","secret":"G5QWGNRRMQ2DOMZWMY2TCYJSMI======"}]`), budget.Separate())
	vaulttest.Must(t, err)
	if got := codes.StoredSecret(contents.Entries[0]); got != "7ac61d4736f51a2b" {
		t.Errorf("got %s", got)
	}
}
