package buttercup

import (
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
)

func TestTheModelIsFilled(t *testing.T) {
	vaulttest.WantOutline(t, vaulttest.Open(t, Format, vaulttest.Load(t, "buttercup/format-b-cbc")), `
login Home/Banco Ñ 銀行 [otpauth://totp/Banco?secret=NVQWS3BAONSWG4TFOQQDAMJS]
	username="wren@example.com"
	*password="Tq7<&>\"\\€ heron"
	url="https://banco.example/"
	*code="otpauth://totp/Banco?secret=NVQWS3BAONSWG4TFOQQDAMJS"
login Home/Banco Ñ 銀行 [history]
	*password="older-Tq6"
login Trash/Old forum [deleted]
	notes="first line\nsegunda línea"`)
}

func TestTheOldestLogsAreReplayed(t *testing.T) {
	const log = "fmt buttercup/a\ncgr 0 g\ntgr g \"My \\\"group\\\"\"\npad x\ncen g e\nsep e title Bank\n" +
		"sep e password one\nsep e password utf8+base64:dHdv\nsem e \"Door code\" \"1 2\"\n" +
		"cen g gone\nsep gone title Gone\nden gone\n"
	contents, err := parse([]byte(log), budget.Separate())
	vaulttest.Must(t, err)
	vaulttest.WantOutline(t, contents, `
login My "group"/Bank
	*password="two"
	*Door code="1 2"
login My "group"/Bank [history]
	*password="one"
login My "group"/Gone [deleted]`)
}

const sample = `{"id":"v","a":{"k":{"value":"v"}},"g":[{"id":"g","g":"0","t":"Home","a":{}}],
"e":[{"id":"e","g":"g","a":{},"permissions":["archive/member/read"],
"p":{"title":{"value":"T","created":1,"updated":1500000000000,"history":[{"value":"S","updated":1400000000000}]}}}]}`

func TestACardHasTheFieldsOfTheAppsTemplate(t *testing.T) {
	contents, err := parse([]byte("cen g e\nsea e BC_ENTRY_FACADE_TYPE credit_card\nsep e title Visa\n"+
		"sep e password 4000\nsep e type visa\nsep e valid_from 012020\n"), budget.Separate())
	vaulttest.Must(t, err)
	vaulttest.WantOutline(t, contents, `
card Visa
	*card-number="4000"
	card-brand="visa"
	valid_from="012020"`)
}

func TestMembersMayComeInAnyOrderOrBeNull(t *testing.T) {
	contents, err := parse([]byte(`{"e":[{"p":{"url":null,"title":{"history":null,"deleted":null,"value":"T"}},
		"a":null,"g":"g","id":"e"}],"g":[{"t":"Home","a":null,"g":null,"id":"g"}],"a":null,"del":null,"id":null}`),
		budget.Separate())
	vaulttest.Must(t, err)
	vaulttest.WantOutline(t, contents, "\nlogin Home/T")
}

func TestNothingIsPassedOver(t *testing.T) {
	vaulttest.CheckJSONIsShown(t, "buttercup", []byte(sample), parse)
}

func FuzzButtercup(f *testing.F) {
	cases := []string{"buttercup/format-b-cbc", "buttercup/format-b-gcm", "buttercup/format-a-history"}
	vaulttest.Fuzz(f, Format, cases, vaulttest.Both(parse, salvage), sample, "cgr 0 g\nmgr g g\ncen g e\nsep e a b\n")
}
