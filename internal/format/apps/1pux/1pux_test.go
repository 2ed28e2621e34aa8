package onepux

import (
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/repair"
)

func TestTheModelIsFilled(t *testing.T) {
	vaulttest.WantOutline(t, vaulttest.Open(t, Format, vaulttest.Load(t, "1pux/whole")), `
login Home/Banco Ñ 銀行 [NVQWS3BAONSWG4TFOQQDAMJS] [Money] [archived]
	username="wren@example.com"
	*password="Tq7<&>\"\\€ heron"
	url="https://banco.example/"
	*More: code="NVQWS3BAONSWG4TFOQQDAMJS"
	More: home: street="4 Mill Lane"
	More: home: city="Lugo"
	More: letter="letter.txt"
	notes="first line\nsegunda línea"
	+letter.txt
login Home/Banco Ñ 銀行 [history]
	*password="older-Tq6"`)
}

func TestNothingIsPassedOver(t *testing.T) {
	vaulttest.CheckJSONIsShown(t, "1pux", vaulttest.Load(t, "1pux/data-alone").Vault["export.data"], export{}.parse)
}

func TestADocumentThatNoItemNamesIsKept(t *testing.T) {
	c := vaulttest.Load(t, "1pux/data-alone")
	c.Vault = c.Vault.With("files/d9__other.txt", []byte("text")).With("files/icon.png", []byte("icon"))
	got := vaulttest.Open(t, Format, c)
	if len(got.Files) != 2 || got.Files[0].Path != "files/d9__other.txt" || got.Files[1].Path != "files/icon.png" ||
		got.Warnings[0].Code != "attachment-not-here" {
		t.Errorf("got %v, with %v", got.Files, got.Warnings)
	}
}

func TestNoDocumentIsLostToANamesakeASlashOrASalvage(t *testing.T) {
	whole := vaulttest.Load(t, "1pux/data-alone")
	for _, name := range []string{"d9__a.txt", "d9__a (copy).txt", "d8__2020/21.txt"} {
		whole.Vault = whole.Vault.With(filesFolder+name, []byte("text"))
	}
	cut := whole
	cut.Vault = whole.Vault.With("export.data", whole.Vault["export.data"][:400])
	for _, c := range []vaulttest.Case{whole, cut} {
		got, err := vaulttest.Try(t, Format, c, &repair.Repairer{Allowed: true})
		vaulttest.Must(t, err)
		if len(got.Files) != 3 {
			t.Errorf("got %v", got.Files)
		}
	}
}

func Fuzz1PUX(f *testing.F) {
	cases := []string{"1pux/data-alone", "1pux/whole"}
	vaulttest.Fuzz(f, Format, cases, vaulttest.Both(export{}.parse, export{}.salvage))
}
