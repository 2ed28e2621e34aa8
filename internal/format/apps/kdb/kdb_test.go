package kdb

import (
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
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

func recordOf(fields map[uint64]string) record {
	r := record{fields: map[uint64][]byte{}}
	for kind, value := range fields {
		r.fields[kind] = []byte(value)
	}
	return r
}

func TestBackupsAreFoundInAGroupWithATranslatedName(t *testing.T) {
	entry := func(group, title, password string) record {
		return recordOf(map[uint64]string{
			entryUUID: "0123456789abcdef", entryGroup: group, entryTitle: title, entryPassword: password,
			entryCreated: "\x1f\x80\x42\x00\x00",
		})
	}
	vaulttest.WantOutline(t, contentsOf([]record{
		recordOf(map[uint64]string{groupID: "home", groupName: "Casa"}),
		recordOf(map[uint64]string{groupID: "old.", groupName: "Copias", groupIcon: "\x04\x00\x00\x00"}),
		entry("old.", "Bank", "older"),
		entry("home", "Bank", "newer"),
		entry("old.", "Alone", "kept"),
	}, budget.Separate()), `
login Casa/Bank
	*password="newer"
login Casa/Bank [history]
	*password="older"
login Copias/Alone
	*password="kept"`)
}

func TestOnlyAnEntryWithNoIconHoldsSettings(t *testing.T) {
	for icon, want := range map[string]int{"\x00\x00\x00\x00": 0, "\x01\x00\x00\x00": 1} {
		r := recordOf(map[uint64]string{
			entryTitle: "Meta-Info", entryUser: "SYSTEM", entryURL: "$",
			entryAttachmentName: "bin-stream", entryIcon: icon,
		})
		if got := len(contentsOf([]record{r}, budget.Separate()).Entries); got != want {
			t.Errorf("icon %q: %d entries", icon, got)
		}
	}
}

func FuzzKDB(f *testing.F) {
	read := func(t *testing.T, plain []byte) {
		vaulttest.ReadFiles(t.Context(), t, contentsOf(split(plain), budget.Separate()))
		if sound := soundLength(plain); sound > len(plain) {
			t.Fatalf("%d of %d bytes are sound", sound, len(plain))
		}
	}
	vaulttest.Fuzz(f, Format, []string{"kdb/aes"}, read, "\x01\x00\x04\x00\x00\x00abcd"+endOfRecord)
}
