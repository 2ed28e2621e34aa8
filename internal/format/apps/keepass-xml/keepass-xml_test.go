package keepassxml

import (
	"testing"

	"rescate/internal/format/vaulttest"
)

func TestTheModelIsFilled(t *testing.T) {
	vaulttest.WantOutline(t, vaulttest.Open(t, Format, vaulttest.Load(t, "keepass-xml/keepass-2")), `
login Banco Ñ 銀行
	username="wren@example.com"
	*password="Tq7<&>\"\\€ heron"
	url="https://banco.example/"
	notes="first line\nsegunda línea"
	+letter.txt
login Banco Ñ 銀行 [history]
	*password="older-Tq6"`)
}

func TestAttachmentsThatWereNotExportedAreNoDamage(t *testing.T) {
	c := vaulttest.Load(t, "keepass-xml/keepass-2").Edited(t, "a.xml", "<Binaries>", "<Color>")
	got := vaulttest.Open(t, Format, c.Edited(t, "a.xml", "</Binaries>", "</Color>"))
	if got.Damage != nil || vaulttest.Codes(got.Warnings) != "xml-attachment-left-out" {
		t.Errorf("got %v and %v", got.Damage, got.Warnings)
	}
}

func FuzzKeePassXML(f *testing.F) {
	vaulttest.Fuzz(f, Format, []string{"keepass-xml/keepass-2", "keepass-xml/keepassx"}, func(*testing.T, []byte) {})
}
