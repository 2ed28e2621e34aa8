package agilekeychain

import (
	"strings"
	"testing"

	"rescate/internal/format/vaulttest"
)

func TestTheModelIsFilled(t *testing.T) {
	vaulttest.WantOutline(t, vaulttest.Open(t, Format, vaulttest.Load(t, "agilekeychain/everyday")), `
login Home/Banco Ñ 銀行 [NVQWS3BAONSWG4TFOQQDAMJS] [Money]
	username="wren@example.com"
	*password="Tq7<&>\"\\€ heron"
	url="https://banco.example/"
	*More: code="NVQWS3BAONSWG4TFOQQDAMJS"
	notes="first line\nsegunda línea"
login Home/Banco Ñ 銀行 [history]
	*password="older-Tq6"
card Visa [deleted]
	*card-number="4000111122223333"`)
}

func TestEachLossIsReportedAndTheRestIsKept(t *testing.T) {
	const folder = "data/default/"
	card := folder + strings.Repeat("B1", 16) + itemExtension
	c := vaulttest.Load(t, "agilekeychain/everyday")
	withAttachment := c
	withAttachment.Vault = c.Vault.With("a/default/A1/01", []byte("x"))
	for what, test := range map[string]struct {
		vaulttest.Case
		entries          int
		damage, warnings string
	}{
		"only the spare keys": {c.Without(folder + "encryptionKeys.js"), 3, "", ""},
		"broken keys":         {c.Edited(t, folder+"encryptionKeys.js", `"data":"U2F`, `"data":"`), 3, "", ""},
		"a lost item":         {c.Without(card), 2, "agile-item-lost", ""},
		"a lost index":        {c.Without(folder + indexName), 3, "", "agile-no-index"},
		"a changed item":      {c.Edited(t, card, saltedLetters, saltedLetters+"AAAA"), 3, "item-damaged", ""},
		"another key":         {c.Edited(t, card, `"keyID":"5`, `"keyID":"6`), 3, "agile-key-locked", ""},
		"an attachment":       {withAttachment, 3, "", "agile-attachments"},
	} {
		got := vaulttest.Open(t, Format, test.Case)
		damage, warnings := vaulttest.Codes(got.Damage), vaulttest.Codes(got.Warnings)
		if len(got.Entries) != test.entries || damage != test.damage || warnings != test.warnings {
			t.Errorf("%s: %d entries, with %q and %q", what, len(got.Entries), damage, warnings)
		}
	}
}

func FuzzAgileKeychain(f *testing.F) {
	vaulttest.Fuzz(f, Format, []string{"agilekeychain/everyday"}, func(*testing.T, []byte) {})
}
