package pass

import (
	"bytes"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
)

func entriesOf(content string) []vault.Entry {
	e := format.Builder{Entry: vault.Entry{Type: "login", Title: "a"}}
	addLines(&e, content, budget.Separate())
	return e.AppendTo(nil)
}

func TestLinesBecomeThePasswordFieldsCodesAndNotes(t *testing.T) {
	const link = "otpauth://totp/a?secret=GEZDGNBV"
	for content, want := range map[string]string{
		"":                                  "",
		" a: b \r\n":                        "password= a: b ;",
		"\nUser: wren\n":                    "User=wren;",
		link + "\n":                         "otp=" + link + ";",
		"p\ntotp: " + link:                  "password=p;totp=" + link + ";",
		"p\nhttps://a.example\n\nPIN:\nend": "password=p;notes=https://a.example\n\nPIN:\nend;",
		"p\nPIN:  4417 \nPIN: 1\n":          "password=p;PIN= 4417 ;PIN=1;",
	} {
		got := ""
		for _, field := range entriesOf(content)[0].Fields {
			got += field.Name + "=" + field.Value + ";"
		}
		if got != want {
			t.Errorf("%q gives %q", content, got)
		}
	}
}

func TestADamagedEntryCostsNoOtherAndIsRepairedOnRequest(t *testing.T) {
	const name = "store/shop.gpg"
	c := vaulttest.Load(t, "pass/exported-key")
	whole := c.Vault[name]
	for _, at := range []int{5, 20, 70, len(whole) - 40} { // the key's ID, its point, the session key, and the content
		changed := bytes.Clone(whole)
		changed[at] ^= 4
		c.Vault = c.Vault.With(name, changed)
		got, err := vaulttest.Try(t, Format, c, &repair.Repairer{})
		vaulttest.Must(t, err)
		if len(got.Entries) != 1 || len(got.Damage) == 0 || got.Damage[0].Args[0] != "shop" {
			t.Errorf("at %d: %d entries, with %v", at, len(got.Entries), got.Damage)
		}
		repairer := &repair.Repairer{Allowed: true}
		got, err = vaulttest.Try(t, Format, c, repairer)
		vaulttest.Must(t, err)
		if len(got.Entries) != 2 || got.Damage != nil || len(repairer.RepairedFiles()) != 1 {
			t.Errorf("at %d, with a repair: %d entries, with %v", at, len(got.Entries), got.Damage)
		}
	}
}

func TestACutEntryIsSalvagedAsUnverified(t *testing.T) {
	const name = "store/shop.gpg"
	c := vaulttest.Load(t, "pass/exported-key")
	c.Vault = c.Vault.With(name, c.Vault[name][:len(c.Vault[name])-10])
	got, err := vaulttest.Try(t, Format, c, &repair.Repairer{Allowed: true, SearchWork: 1 << 20})
	vaulttest.Must(t, err)
	if len(got.Entries) != 2 || got.Entries[0].Unverified || !got.Entries[1].Unverified {
		t.Errorf("got %+v, with %v", got.Entries, got.Damage)
	}
}

func FuzzPass(f *testing.F) {
	parse := func(_ *testing.T, data []byte) { entriesOf(string(data)) }
	vaulttest.Fuzz(f, Format, []string{"pass/exported-key"}, parse, "p\nuser: a\notpauth://totp/a\n")
}
