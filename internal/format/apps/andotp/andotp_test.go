package andotp

import (
	"testing"

	"rescate/internal/format/vaulttest"
)

func FuzzAndOTP(f *testing.F) {
	cases := []string{"andotp/pbkdf2", "andotp/old-sha256", "andotp/not-encrypted"}
	vaulttest.Fuzz(f, Format, cases, vaulttest.Both(parser.Parse, parser.Salvage))
}

func TestNothingIsPassedOver(t *testing.T) {
	plain := vaulttest.Load(t, "andotp/not-encrypted").Vault["otp_accounts.json"]
	vaulttest.CheckJSONIsShown(t, "andotp", plain, parse)
}
