package kdbx

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
)

func TestEveryKindOfKeyFile(t *testing.T) {
	key := []byte("0123456789abcdef0123456789ABCDEF")
	digits := hex.EncodeToString(key)
	version2 := `<KeyFile><Meta><Version>2.0</Version></Meta><Key><Data Hash="%x">` +
		digits[:8] + "\r\n " + digits[8:] + `</Data></Key></KeyFile>`
	for file, want := range map[string][]byte{
		string(key): key,
		digits:      key,
		"\ufeff<?xml version='1.0'?><KeyFile><Meta><Version>1.00</Version></Meta>" +
			"<Key><Data>MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlBQkNERUY=</Data></Key></KeyFile>": key,
		fmt.Sprintf(version2, hash(key)[:4]): key,
		fmt.Sprintf(version2, "oops"):        nil,
		digits + "\n":                        hash([]byte(digits + "\n")),
		"<html></html>":                      hash([]byte("<html></html>")),
		strings.Repeat("z", 64):              hash(bytes.Repeat([]byte("z"), 64)),
	} {
		if got, err := keyOfFile([]byte(file)); !bytes.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%q: got %x, %v", file, got, err)
		}
	}
}

func TestAnXMLKeyOfAnotherSizeIsTriedAsEachAppTakesIt(t *testing.T) {
	const file = "<KeyFile><Key><Data>c2hvcnQ=</Data></Key></KeyFile>"
	got, err := compositeKeys(format.Key{Passphrase: []byte("p"), File: []byte(file)})
	vaulttest.Must(t, err)
	asItIs := hash(hash([]byte("p")), []byte("short"))
	filled := hash(hash([]byte("p")), []byte("short"), make([]byte, 27))
	if len(got) != 2 || !bytes.Equal(got[0], asItIs) || !bytes.Equal(got[1], filled) {
		t.Errorf("got %x", got)
	}
}

func TestSalvageVouchesOnlyForWholeBlocks(t *testing.T) {
	const count = 3000
	var written vault.Contents
	for i := range count {
		password := vault.Field{Role: vault.Password, Value: strings.Repeat(fmt.Sprint(i), 200)}
		written.Entries = append(written.Entries, vault.Entry{Title: fmt.Sprint(i), Fields: []vault.Field{password}})
	}
	written.Entries[0].Fields[0].Value = "{REF:P@T:1100}"
	var out bytes.Buffer
	_, err := Write(t.Context(), &out, vaulttest.Key("p"), &written)
	vaulttest.Must(t, err)
	v, err := describe(&format.Candidate{File: input.FromBytes("v", out.Bytes()[:3<<19])})
	vaulttest.Must(t, err)
	read, err := v.Unlock(t.Context(), vaulttest.Key("p"))
	vaulttest.Must(t, err)
	if contents, err := read(t.Context(), &repair.Repairer{}); contents != nil || vault.KindOf(err) != vault.Damaged {
		t.Errorf("without salvage: %v", err)
	}
	contents, err := read(t.Context(), &repair.Repairer{Allowed: true})
	vaulttest.Must(t, err)
	verified := 0
	if first := contents.Entries[0]; !first.Unverified || !first.Fields[0].IsResolved {
		t.Errorf("what refers to an unverified entry passes for verified: %+v", first)
	}
	for i, e := range contents.Entries[1:] {
		if e.Fields[0].Value != strings.Repeat(fmt.Sprint(i+1), 200) {
			t.Fatalf("entry %d is wrong", i)
		} else if !e.Unverified {
			verified++
		}
	}
	// One block of 1 MiB is whole, and half of the next is there.
	if total := len(contents.Entries); verified < total*6/10 || verified > total*8/10 || len(contents.Damage) == 0 {
		t.Errorf("%d of %d verified", verified, total)
	}
}

func FuzzKDBX(f *testing.F) {
	const document = `<KeePassFile><Meta><Binaries><Binary ID="0" Compressed="True">YQ==</Binary></Binaries></Meta>` +
		`<Root><Group><Name>n</Name><Entry>` +
		`<String><Key>otp</Key><Value Protected="True">YWJj</Value></String>` +
		`<String><Key>URL</Key><Value>{REF:P@O:a}{S:otp}{URL:HOST}</Value></String>` +
		`<Binary><Key>f</Key><Value Ref="0"/></Binary>` +
		`<Times><CreationTime>AAAAAAAAAAA=</CreationTime></Times>` +
		`<History><Entry/></History></Entry></Group></Root></KeePassFile>`
	vaulttest.Fuzz(f, Format,
		[]string{"kdbx/v31-keyfile-only-xml2", "kdbx/v40-argon2d-aes"},
		func(t *testing.T, data []byte) {
			for _, major := range []uint64{3, 4} {
				h := header{major: major, fields: map[uint64][]byte{fieldStreamID: {byte(major - 1)}}}
				for _, damaged := range []bool{false, true} {
					contents, err := h.readPayload(data, damaged, budget.Separate())
					if vaulttest.Explained(t, err) {
						exportsAsXML(t, contents)
					}
				}
			}
			readHashedBlocks(data)
			_, err := keyOfFile(data)
			vaulttest.Explained(t, err)
		},
		document,
		"\x03\x02\x00\x00\x00\x00a\x00\x00\x00\x00\x00"+document,
		"<KeyFile><Key><Data>YQ==</Data></Key></KeyFile>",
	)
}

// exportsAsXML checks that whatever was read can be written, as XML that parses again.
func exportsAsXML(t *testing.T, contents *vault.Contents) {
	key := make([]byte, 64)
	written, err := keepass.Write(t.Context(), contents, keepass.Mask(keepass.MaskChaCha20, key))
	vaulttest.Must(t, err)
	again := keepass.Document{XML: string(written.XML), MaskID: keepass.MaskChaCha20, MaskKey: key}
	_, err = again.Parse(budget.Separate())
	vaulttest.Must(t, err)
	budget.Separate()
}
