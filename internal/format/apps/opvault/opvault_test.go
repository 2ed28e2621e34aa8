package opvault

import (
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/repair"
)

func TestTheModelIsFilled(t *testing.T) {
	vaulttest.WantOutline(t, vaulttest.Open(t, Format, vaulttest.Load(t, "opvault/everyday")), `
login Home/Banco Ñ 銀行 [NVQWS3BAONSWG4TFOQQDAMJS] [Money]
	username="wren@example.com"
	*password="Tq7<&>\"\\€ heron"
	url="https://banco.example/"
	*More: code="NVQWS3BAONSWG4TFOQQDAMJS"
	notes="first line\nsegunda línea"
	+letter.txt
login Home/Banco Ñ 銀行 [history]
	*password="older-Tq6"
card Visa [deleted]
	*card-number="4000111122223333"
	card-expiry="12/2030"`)
}

const bandA, bandB = "default/band_A.js", "default/band_B.js"

func TestEachLossIsReportedAndTheRestIsKept(t *testing.T) {
	c := vaulttest.Load(t, "opvault/everyday")
	for what, test := range map[string]struct {
		vaulttest.Case
		entries          int
		damage, warnings string
	}{
		"a lost band":        {c.Without(bandA), 1, "opvault-orphan", ""},
		"a broken band":      {c.Edited(t, bandA, "ld({", "ld(\x00"), 3, "json-damaged", ""},
		"changed details":    {c.Edited(t, bandB, `"d":"b3Bk`, `"d":"b3Bl`), 3, "item-damaged", ""},
		"out of the trash":   {c.Edited(t, bandB, `"trashed":true,`, ""), 3, "", "opvault-item-unconfirmed"},
		"a forged tombstone": {c.Edited(t, bandB, `"002"`, `"099"`), 3, "", "opvault-item-unconfirmed"},
	} {
		got := vaulttest.Open(t, Format, test.Case)
		damage, warnings := vaulttest.Codes(got.Damage), vaulttest.Codes(got.Warnings)
		if len(got.Entries) != test.entries || damage != test.damage || warnings != test.warnings {
			t.Errorf("%s: %d entries, with %q and %q", what, len(got.Entries), damage, warnings)
		}
	}
}

func TestAFlippedBitInABandIsRepaired(t *testing.T) {
	c := vaulttest.Load(t, "opvault/everyday")
	r := &repair.Repairer{Allowed: true}
	got, err := vaulttest.Try(t, Format, c.Edited(t, bandB, `"d":"b3Bk`, `"d":"b3Bj`), r)
	vaulttest.Must(t, err)
	vaulttest.WantOutline(t, got, vaulttest.Outline(vaulttest.Open(t, Format, c)))
	if got.Damage != nil || len(r.RepairedFiles()) != 1 {
		t.Errorf("got %v, with %d repairs", got.Damage, len(r.RepairedFiles()))
	}
}

func FuzzOPVault(f *testing.F) {
	vaulttest.Fuzz(f, Format, []string{"opvault/everyday"}, func(*testing.T, []byte) {})
}
