package protonauth

import (
	"testing"

	"rescate/internal/format/vaulttest"
)

func FuzzProtonAuthenticator(f *testing.F) {
	cases := []string{"protonauth/encrypted", "protonauth/not-encrypted"}
	vaulttest.Fuzz(f, Format, cases, vaulttest.Both(parser.Parse, parser.Salvage))
}

func TestNothingIsPassedOver(t *testing.T) {
	plain := vaulttest.Load(t, "protonauth/not-encrypted").Vault["export.json"]
	vaulttest.CheckJSONIsShown(t, "protonauth", plain, parse)
}
