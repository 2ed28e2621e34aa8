package stratum

import (
	"testing"

	"rescate/internal/format/vaulttest"
)

func FuzzStratum(f *testing.F) {
	cases := []string{"stratum/argon2id", "stratum/older", "stratum/not-encrypted"}
	vaulttest.Fuzz(f, Format, cases, vaulttest.Both(parser.Parse, parser.Salvage))
}

func TestNothingIsPassedOver(t *testing.T) {
	plain := vaulttest.Load(t, "stratum/not-encrypted").Vault["a.stratum"]
	vaulttest.CheckJSONIsShown(t, "stratum", plain, parse)
}
