package kdbx

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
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

func TestEveryWayToStoreAOneTimeSecret(t *testing.T) {
	const base32 = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ" // RFC 6238's secret
	for _, fields := range []map[string]string{
		{"otp": "otpauth://totp/a?secret=" + base32 + "&digits=8"},
		{"otp": "key=" + base32 + "&size=8&step=30"},
		{"TOTP Seed": base32, "TOTP Settings": "30;8"},
		{"TimeOtp-Secret-Base32": base32, "TimeOtp-Length": "8", "TimeOtp-Algorithm": "HMAC-SHA-1"},
		{"TimeOtp-Secret": "12345678901234567890", "TimeOtp-Length": "8"},
	} {
		var e vault.Entry
		for name, value := range fields {
			e.Fields = append(e.Fields, vault.Field{Name: name, Value: value})
		}
		if code := otp.Parse(otpOf(e)); code == nil || otp.At(*code, 59) != "94287082" {
			t.Errorf("%v gives %q", fields, otpOf(e))
		}
	}
}

func TestSalvageVouchesOnlyForWholeBlocks(t *testing.T) {
	const count = 3000
	vaulttest.RememberKDFs(t)
	root := &Group{Name: "root"}
	for i := range count {
		root.Entries = append(
			root.Entries,
			Record{
				Strings: []String{
					{"Title", fmt.Sprint(i), false},
					{"Password", strings.Repeat(fmt.Sprint(i), 200), true},
				},
			},
		)
	}
	var out bytes.Buffer
	vaulttest.Must(t, Write(t.Context(), &out, []byte("p"), root))
	v, err := describe(&format.Candidate{File: input.FromBytes("v", out.Bytes()[:3<<19])})
	vaulttest.Must(t, err)
	read, err := v.Unlock(t.Context(), format.Key{Passphrase: []byte("p")})
	vaulttest.Must(t, err)
	if contents, err := read(t.Context(), &repair.Repairer{}); contents != nil || vault.KindOf(err) != vault.Damaged {
		t.Errorf("without salvage: %v", err)
	}
	contents, err := read(t.Context(), &repair.Repairer{Allowed: true})
	vaulttest.Must(t, err)
	verified := 0
	for i, e := range contents.Entries {
		if e.Fields[0].Value != strings.Repeat(fmt.Sprint(i), 200) {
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
		`<Binary><Key>f</Key><Value Ref="0"/></Binary>` +
		`<Times><CreationTime>AAAAAAAAAAA=</CreationTime></Times>` +
		`<History><Entry/></History></Entry></Group></Root></KeePassFile>`
	vaulttest.Fuzz(f, Format,
		[]string{"kdbx/v31-keyfile-only-xml2", "kdbx/v40-argon2d-aes"},
		func(t *testing.T, data []byte) {
			for _, major := range []uint64{3, 4} {
				h := header{major: major, fields: map[uint64][]byte{fieldStreamID: {byte(major - 1)}}}
				for _, damaged := range []bool{false, true} {
					_, err := h.readPayload(data, damaged)
					vaulttest.Explained(t, err)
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
