package protonpass

import (
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

func TestTheModelIsFilled(t *testing.T) {
	vaulttest.WantOutline(t, vaulttest.Open(t, Format, vaulttest.Load(t, "protonpass/zip")), `
login Home/Banco Ñ 銀行 [NVQWS3BAONSWG4TFOQQDAMJS]
	username="wren@example.com"
	*password="Tq7<&>\"\\€ heron"
	url="https://banco.example/"
	*totpUri="NVQWS3BAONSWG4TFOQQDAMJS"
	notes="first line\nsegunda línea"
	+letter.txt
card Home/Visa [deleted]
	*card-number="4000111122223333"
	card-expiry="2030-12"
	notes="first line\nsegunda línea"
other Home/Study
	*Safe: dial="older-Tq6"
	notes="first line\nsegunda línea"`)
}

func TestNothingIsPassedOver(t *testing.T) {
	plain := vaulttest.Load(t, "protonpass/not-encrypted").Vault["data.json"]
	vaulttest.CheckJSONIsShown(t, "protonpass", plain, export{}.parse)
}

func TestAnAttachmentDoesNotPassForEncrypted(t *testing.T) {
	v, err := vaulttest.Describe(t, Format, vaulttest.Load(t, "protonpass/zip").Vault)
	vaulttest.Must(t, err)
	if v.Info.Protection != vault.SecretsOnly || vaulttest.Codes(v.Info.Notes) != "part-not-encrypted" {
		t.Errorf("got %+v", v.Info)
	}
}

func FuzzProtonPass(f *testing.F) {
	cases := []string{"protonpass/not-encrypted", "protonpass/zip"}
	vaulttest.Fuzz(f, Format, cases, vaulttest.Both(export{}.parse, export{}.salvage))
}
