package inside

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"rescate/core"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
)

func listed(t *testing.T, outer *core.Opened) *Archive {
	archive, err := List(t.Context(), outer, 0)
	vaulttest.Must(t, err)
	return archive
}

func TestOnlyAPlainArchiveIsOfferedForListing(t *testing.T) {
	outer := holding(vaulttest.Files{
		"1 plain":  vaulttest.Files{"a": {1}}.ZIP(t),
		"2 locked": only(t, "zip/aes256"),
		"3.zip":    []byte("a letter"),
		"4.tar.gz": vaulttest.Gzip(t, []byte("a letter")),
	})
	for i, file := range outer.Files {
		if got := HoldsArchive(t.Context(), outer, i); got != (i == 0) {
			t.Errorf("%s: got %t", file.Path, got)
		}
	}
}

func TestEveryVaultInAnArchiveIsFound(t *testing.T) {
	files := vaulttest.Load(t, "opvault/everyday").Vault.
		With("old/a.kdb", only(t, "kdb/aes")).
		With("inner.zip", vaulttest.Files{"a.xml": only(t, "keepass-xml/keepass-2")}.ZIP(t)).
		With("noise.bin", vaulttest.Noise(vaulttest.Random(1), 5000))
	found, err := listed(t, holding(vaulttest.Files{"a.zip": files.ZIP(t)})).Vaults(t.Context())
	vaulttest.Must(t, err)
	var formats []string
	for _, v := range found.Vaults {
		formats = append(formats, v.Info.Format)
		if strings.Contains(vaulttest.Codes(v.Info.Notes), "anyone-can-read") {
			t.Errorf("%s is said to be readable", v.Info.Name)
		}
	}
	slices.Sort(formats)
	if strings.Join(formats, " ") != "kdb keepass-xml opvault" {
		t.Errorf("got %s", formats)
	}
}

func TestAVaultThatFailsTheArchivesCheckIsNamedAndNotOffered(t *testing.T) {
	export := vaulttest.Files{"a.xml": only(t, "keepass-xml/keepass-2")}
	withWrongCRC := func(files vaulttest.Files) *Archive {
		const crcInRecord = 16
		data := files.ZIP(t)
		data[bytes.Index(data, []byte("PK\x01\x02"))+crcInRecord] ^= 1
		return listed(t, holding(vaulttest.Files{"a.zip": data}))
	}
	found, err := withWrongCRC(export.With("b.kdb", only(t, "kdb/aes"))).Vaults(t.Context())
	vaulttest.Must(t, err)
	if len(found.Vaults) != 1 || vaulttest.Codes(found.Warnings) != "archive-file-damaged" {
		t.Errorf("got %d vaults, %v", len(found.Vaults), found.Warnings)
	}
	if _, err := withWrongCRC(export).Vaults(t.Context()); fault.NoteOf(err).Code != "archive-file-damaged" {
		t.Errorf("got %v", err)
	}
}

func TestABlankFileInAnArchiveIsNotTakenForARuinedVault(t *testing.T) {
	files := vaulttest.Files{"disk.img": make([]byte, 5000), "letter.txt": []byte("Dear Wren")}
	_, err := listed(t, holding(vaulttest.Files{"a.zip": files.ZIP(t)})).Vaults(t.Context())
	if fault.NoteOf(err).Code != "no-vault-in-archive" {
		t.Errorf("got %v", err)
	}
}

func TestAllInASalvagedArchiveIsUnverified(t *testing.T) {
	outer := holding(vaulttest.Files{"a.zip": vaulttest.Files{"a.xml": only(t, "keepass-xml/keepass-2")}.ZIP(t)})
	outer.Files[0].Unverified = true
	archive := listed(t, outer)
	if !archive.Listed.Files[0].Unverified || vaulttest.Codes(archive.Listed.Damage) != "archive-unverified" {
		t.Errorf("got %v", archive.Listed.Contents)
	}
	if found, err := archive.Vaults(t.Context()); err == nil {
		t.Errorf("%s would pass for sound", found.Vaults[0].Info.Name)
	}
}
