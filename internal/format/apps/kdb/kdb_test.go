package kdb

import (
	"testing"

	"rescate/internal/format/vaulttest"
)

func TestTheModelIsFilled(t *testing.T) {
	vaulttest.WantOutline(t, vaulttest.Open(t, Format, vaulttest.Load(t, "kdb/aes")), `
login Home/Money/Banco Ñ 銀行
	username="wren@example.com"
	*password="Tq7<&>\"\\€ heron"
	url="https://banco.example/"
	notes="first line\nsegunda línea"
	+letter.txt
login Home/Money/Banco Ñ 銀行 [history]
	username="wren@example.com"
	*password="older-Tq6"
	url="https://banco.example/"`)
}

func FuzzKDB(f *testing.F) {
	read := func(t *testing.T, plain []byte) {
		vaulttest.ReadFiles(t.Context(), t, contentsOf(split(plain)))
		if sound := soundLength(plain); sound > len(plain) {
			t.Fatalf("%d of %d bytes are sound", sound, len(plain))
		}
	}
	vaulttest.Fuzz(f, Format, []string{"kdb/aes"}, read, "\x01\x00\x04\x00\x00\x00abcd"+endOfRecord)
}
