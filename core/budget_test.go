package core_test

import (
	"archive/zip"
	"bytes"
	"encoding/base64"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/fault"
)

func bitwardenWith(items string) []byte {
	return []byte("{\"encrypted\":false,\"folders\":[],\"items\":[" + items + "]}")
}

func keePassWith(meta, entry string) []byte {
	return []byte("<KeePassFile><Meta>" + meta + "</Meta><Root><Group><Entry>" + entry +
		"</Entry></Group></Root></KeePassFile>")
}

// overlappingZIP lists one member many times.
func overlappingZIP(t *testing.T) []byte {
	one := vaulttest.Files{"a": vaulttest.Noise(vaulttest.Random(1), 4000)}.ZIP(t)
	start, end := bytes.LastIndex(one, []byte("PK\x01\x02")), bytes.LastIndex(one, []byte("PK\x05\x06"))
	directory := bytes.Repeat(one[start:end], 10)
	last := slices.Clone(one[end:])
	last[8], last[10] = 10, 10
	last[12], last[13] = byte(len(directory)), byte(len(directory)>>8)
	return slices.Concat(one[:start], directory, last)
}

// lockedZIP has members that only claim their sizes, which is enough for a refusal.
func lockedZIP(t *testing.T, size uint64, names ...string) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for _, name := range names {
		header := &zip.FileHeader{Name: name, Flags: 1, Method: zip.Deflate}
		header.CompressedSize64, header.UncompressedSize64 = 20, size
		member, err := archive.CreateRaw(header)
		vaulttest.Must(t, err)
		_, err = member.Write(make([]byte, 20))
		vaulttest.Must(t, err)
	}
	vaulttest.Must(t, archive.Close())
	return out.Bytes()
}

func messageWithKeys(count int, kdf string) []byte {
	slot := fmt.Sprintf("\xc3%c\x04\x09%s", 2+len(kdf), kdf)
	return []byte(strings.Repeat(slot, count) + "\xd2\x40\x01" + strings.Repeat("x", 63))
}

func TestWhatIsPastTheBudgetOrALimitIsTooLarge(t *testing.T) {
	t.Parallel()
	deepName := strings.Repeat("a/", 300) + "file"
	zeros := base64.StdEncoding.EncodeToString(vaulttest.Gzip(t, make([]byte, 10<<20)))
	oneFile := `<Binaries><Binary ID="0" Compressed="True">` + zeros + `</Binary></Binaries>`
	manyVersions := "<History>" + strings.Repeat("<Entry/>", 300_000) + "</History>"
	manyUses := strings.Repeat(`<Binary><Value Ref="0"/></Binary>`, 1000)
	salt := strings.Repeat("s", 16)
	andOTP := append([]byte("\x00\x02\x49\xf0"), vaulttest.Noise(vaulttest.Random(1), 300)...)
	for name, test := range map[string]struct {
		code string
		file []byte
	}{
		"items of JSON":  {"over-budget", bitwardenWith(strings.Repeat("1,", 600_000) + "1")},
		"levels of JSON": {"too-deep", bitwardenWith(strings.Repeat("[", 300) + strings.Repeat("]", 300))},
		"links":          {"over-budget", []byte(strings.Repeat("otpauth://totp/a?secret=AAAA\n", 300_000))},
		"entries of XML": {"over-budget", keePassWith("", manyVersions)},
		"uses of a file": {"over-budget", keePassWith(oneFile, manyUses)},
		"a deep ZIP":     {"path-too-deep", vaulttest.Files{deepName: []byte("text")}.ZIP(t)},
		"a deep, locked": {"path-too-deep", lockedZIP(t, 8, deepName)},
		"shared members": {"archive-overlaps", overlappingZIP(t)},
		"large members":  {"zip-expands", lockedZIP(t, 200<<20, "a", "b")},
		"33 keys":        {"too-many-keys", messageWithKeys(33, "\x01\x08"+salt[:8])},
		"2 costly keys":  {"kdf-work-in-all", messageWithKeys(2, "\x04"+salt+"\x40\x01\x15")},
		"a large andOTP": {"file-too-large", append(andOTP, make([]byte, 16<<20)...)},
	} {
		for _, options := range []core.Options{{}, salvage} {
			files := vaulttest.Files{"file": test.file}
			got := usual.briefly().recover(t, files, core.Credential{Passphrase: "p"}, options)
			if vault.KindOf(got.err) != vault.TooLarge || got.code() != test.code || got.Opened != nil {
				t.Errorf("%s, %+v: got %v, want %s", name, options, got.err, test.code)
			}
		}
	}
}

func TestOneCostlyFileHidesNoOtherVault(t *testing.T) {
	t.Parallel()
	costly := vaulttest.Files{}
	for i := range 5 {
		costly[fmt.Sprint(i, ".json")] = bitwardenWith(strings.Repeat("1,", 600_000) + "1")
	}
	files := vaulttest.Load(t, "bitwarden/not-encrypted").Vault.With("a.zip", costly.ZIP(t))
	found, err := core.Detect(t.Context(), files.Sources()...)
	vaulttest.Must(t, err)
	if len(found.Vaults) != 1 || len(found.Warnings) != 1 || found.Warnings[0].Code != "over-budget" {
		t.Fatalf("got %d vaults, with %v", len(found.Vaults), found.Warnings)
	}
	_, err = found.Vaults[0].Open(t.Context(), core.Credential{}, core.Options{})
	vaulttest.Must(t, err)
}

func TestMuchTextInAZIPLeavesRoomForItsVault(t *testing.T) {
	t.Parallel()
	files := vaulttest.Load(t, "bitwarden/not-encrypted").Vault
	for i := range 4 {
		files[fmt.Sprint(i, ".log")] = bytes.Repeat([]byte("one of a great many lines in a log\n"), 300_000)
	}
	found, err := core.Detect(t.Context(), vaulttest.Files{"all.zip": files.ZIP(t)}.Sources()...)
	vaulttest.Must(t, err)
	want := []vault.Note{fault.Note("text-not-searched", "all.zip")}
	if len(found.Vaults) != 1 || found.Vaults[0].Problem != nil || fmt.Sprint(found.Warnings) != fmt.Sprint(want) {
		t.Errorf("got %d vaults, with %v", len(found.Vaults), found.Warnings)
	}
}

// withAttachment returns a ZIP as Bitwarden writes it, whose one attachment has that header and stored data.
func withAttachment(t *testing.T, header zip.FileHeader, stored []byte) vaulttest.Files {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	member, err := archive.Create("data.json")
	vaulttest.Must(t, err)
	_, err = member.Write(bitwardenWith(`{"id":"1","type":2,"name":"Bank"}`))
	vaulttest.Must(t, err)
	header.Name, header.CompressedSize64 = "attachments/1/scan.bmp", uint64(len(stored))
	member, err = archive.CreateRaw(&header)
	vaulttest.Must(t, err)
	_, err = member.Write(stored)
	vaulttest.Must(t, errors.Join(err, archive.Close()))
	return vaulttest.Files{"export.zip": out.Bytes()}
}

func TestAnAttachmentInAZIPIsRecoveredOrFails(t *testing.T) {
	t.Parallel()
	const gzipHeader, gzipTrailer, ppmd = 10, 8, 98
	blank := make([]byte, 17<<20)
	packed := vaulttest.Gzip(t, blank)
	packed = packed[gzipHeader : len(packed)-gzipTrailer]
	for method, kind := range map[uint16]vault.Kind{zip.Deflate: "", ppmd: vault.Unsupported} {
		header := zip.FileHeader{Method: method, UncompressedSize64: 17 << 20, CRC32: crc32.ChecksumIEEE(blank)}
		got := recoverAll(t, withAttachment(t, header, packed), core.Credential{}, core.Options{})
		wantKind(t, got.err, kind, method)
		if len(got.Files) != 1 || len(got.Entries[0].Attachments) != 1 {
			t.Errorf("method %d: got %v", method, got.Files)
		}
	}
}

func TestAVaultInAZIPHasTheBudgetOfItsUnpackedSize(t *testing.T) {
	t.Parallel()
	random := vaulttest.Random(1)
	var items []string
	for range 500_000 { // more than a file of the ZIP's own size could hold
		items = append(items, fmt.Sprintf(`"%024d"`, random.IntN(1000)))
	}
	files := vaulttest.Files{"a.json": bitwardenWith(strings.Join(items, ","))}
	found, err := core.Detect(t.Context(), vaulttest.Files{"a.zip": files.ZIP(t)}.Sources()...)
	vaulttest.Must(t, err)
	vaulttest.Must(t, found.Vaults[0].Problem)
}
