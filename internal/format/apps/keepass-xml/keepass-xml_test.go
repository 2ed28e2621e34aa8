package keepassxml

import (
	"testing"

	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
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

const fromKeePass1 = `<?xml version="1.0" encoding="utf-8" standalone="yes"?>
<pwlist>
<pwentry>
	<group tree="Home\R&amp;D">Money</group>
	<title>Banco Ñ</title>
	<username>wren</username>
	<password>Tq7&lt;&#39; heron</password>
	<url>https://banco.example/</url>
	<notes>one&#xD;&#xA;two</notes>
	<uuid>0123456789abcdef0123456789abcdef</uuid>
	<expiretime expires="true">2031-05-04T00:00:00</expiretime>
	<attachdesc>letter.txt</attachdesc>
	<attachment>aG9sYQ==</attachment>
</pwentry>
<pwentry><title>Alone</title><expiretime expires="false">2999-12-28T23:59:59</expiretime></pwentry>
</pwlist>
`

func TestTheListOfKeePass1IsRead(t *testing.T) {
	got := vaulttest.Open(t, Format, vaulttest.Case{Vault: vaulttest.Files{"a.xml": []byte("\ufeff" + fromKeePass1)}})
	vaulttest.WantOutline(t, got, `
login Home/R&D/Money/Banco Ñ
	username="wren"
	*password="Tq7<' heron"
	url="https://banco.example/"
	notes="one\r\ntwo"
	+letter.txt
login Alone`)
	hasItsExpiry := got.Entries[0].Expires.Year() == 2031 && got.Entries[1].Expires.IsZero()
	if !hasItsExpiry || !format.Holds(got.Files[0], []byte("hola")) {
		t.Errorf("got %+v", got)
	}
}

func FuzzKeePassXML(f *testing.F) {
	read := func(t *testing.T, xml []byte) {
		_, err := readKeePass1(string(xml), budget.Separate())
		vaulttest.Explained(t, err)
	}
	vaulttest.Fuzz(f, Format, []string{"keepass-xml/keepass-2", "keepass-xml/keepassx"}, read, fromKeePass1)
}
