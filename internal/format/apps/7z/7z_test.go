package sevenzip

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"io"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
	"rescate/internal/repair"
)

const archiveName = "backup.7z"

func codeOf(err error) string {
	if err == nil {
		return "ok"
	}
	return fault.NoteOf(err).Code
}

// outcomes gives each file's failure, or "ok".
func outcomes(t *testing.T, contents *vault.Contents) (codes []string) {
	for _, file := range contents.Files {
		codes = append(codes, codeOf(file.Data.Copy(t.Context(), io.Discard)))
	}
	return codes
}

func changed(c vaulttest.Case, at int) vaulttest.Case {
	data := bytes.Clone(c.Vault[archiveName])
	data[at] ^= 0x55
	c.Vault = vaulttest.Files{archiveName: data}
	return c
}

func salvaged(t *testing.T, c vaulttest.Case) *vault.Contents {
	contents, err := vaulttest.Try(t, Format, c, &repair.Repairer{Allowed: true})
	vaulttest.Must(t, err)
	return contents
}

// withHeader returns an archive whose own CRCs are right.
func withHeader(data, header []byte) []byte {
	place := binary.LittleEndian.AppendUint64(nil, uint64(len(data)))
	place = binary.LittleEndian.AppendUint64(place, uint64(len(header)))
	place = binary.LittleEndian.AppendUint32(place, crc32.ChecksumIEEE(header))
	start := binary.LittleEndian.AppendUint32([]byte(input.SevenZipMagic+"\x00\x04"), crc32.ChecksumIEEE(place))
	return slices.Concat(start, place, data, header)
}

func TestNoWrongPassphraseIsTaken(t *testing.T) {
	for _, id := range []string{"one-byte", "hidden-names-non-ascii", "lzma-not-solid", "many-solid", "store-volumes"} {
		c := vaulttest.Load(t, "7z/"+id)
		v, err := vaulttest.Describe(t, Format, c.Vault)
		vaulttest.Must(t, err)
		noise := (&vaulttest.KDFs{}).Freeze()
		for _, isGuess := range []bool{false, true} {
			right := c.Key(vaulttest.Remembered)
			right.IsGuess = isGuess
			if _, err := v.Unlock(t.Context(), right); err != nil {
				t.Errorf("%s, as a guess %v: %v", id, isGuess, err)
			}
			for i := range 700 {
				wrong := format.Key{Passphrase: fmt.Append(nil, i), Deriver: noise, IsGuess: isGuess}
				if _, err := v.Unlock(t.Context(), wrong); vault.KindOf(err) != vault.WrongPassphrase {
					t.Fatalf("%s, key %d, as a guess %v: %v", id, i, isGuess, err)
				}
			}
		}
	}
}

func TestDamageIsNotBlamedOnThePassphrase(t *testing.T) {
	for _, id := range []string{"hidden-names-non-ascii", "lzma-not-solid", "lzma2-solid"} {
		c := vaulttest.Load(t, "7z/"+id)
		size := len(c.Vault[archiveName])
		for at := 8; at < size; at += 1 + min(at, size-at)/100 {
			if at > input.SevenZipStartSize-1 && at < 300 && id == "lzma2-solid" {
				continue // one block, with too little padding to show the key
			}
			v, err := vaulttest.Describe(t, Format, changed(c, at).Vault)
			if err == nil && v.Damage == nil {
				_, err = v.Unlock(t.Context(), c.Key(vaulttest.Remembered))
			}
			if err != nil && vault.KindOf(err) != vault.Damaged {
				t.Errorf("%s, at %d of %d: %v", id, at, size, err)
			}
		}
	}
}

func TestASolidBlockGivesAllFilesBeforeItsDamage(t *testing.T) {
	c := vaulttest.Load(t, "7z/many-solid")
	contents := salvaged(t, changed(c, len(c.Vault[archiveName])/2))
	codes := outcomes(t, contents)
	first := slices.Index(codes, "7z-damaged")
	if first < 9 || slices.ContainsFunc(codes[:first], func(s string) bool { return s != "ok" }) {
		t.Fatalf("got %v", codes)
	}
	if last := codes[len(codes)-1]; last != "7z-after-damage" {
		t.Errorf("the last file gives %s", last)
	}
	var want, got bytes.Buffer
	vaulttest.Must(t, vaulttest.Open(t, Format, c).Files[first].Data.Copy(t.Context(), &want))
	gaps, err := extract.Remains(t.Context(), contents.Files[first], &got)
	hasItsStart := bytes.HasPrefix(got.Bytes(), want.Bytes()[:16])
	if err != nil || got.Len() != want.Len() || !gaps[0].Unverified || !hasItsStart {
		t.Errorf("%d bytes of %d remain, with %v and %v", got.Len(), want.Len(), gaps, err)
	}
}

func TestEachFileOfAMixedArchiveHasItsOwnOutcome(t *testing.T) {
	c := vaulttest.Load(t, "7z/mixed")
	v, err := vaulttest.Describe(t, Format, c.Vault)
	vaulttest.Must(t, err)
	if got := fmt.Sprint(v.Info.Notes); got != "[{7z-names []} {part-not-encrypted [plain.txt]}]" {
		t.Errorf("got the notes %s", got)
	}
	for passphrase, want := range map[string]string{
		c.Passphrase: "[locked.txt:ok other.txt:7z-other-key plain.txt:ok ppmd.txt:7z-coder]",
		"other":      "[locked.txt:7z-other-key other.txt:ok plain.txt:ok ppmd.txt:7z-coder]",
	} {
		c.Passphrase = passphrase
		contents := salvaged(t, c)
		var got []string
		for i, code := range outcomes(t, contents) {
			got = append(got, contents.Files[i].Path+":"+code)
			_, err := extract.Remains(t.Context(), contents.Files[i], io.Discard)
			if code == "7z-other-key" && codeOf(err) != "nothing-remains" {
				t.Errorf("noise is salvaged of %s, with %v", contents.Files[i].Path, err)
			}
		}
		slices.Sort(got)
		if fmt.Sprint(got) != want {
			t.Errorf("got %v", got)
		}
	}
	c.Passphrase = "a file with no password proves nothing"
	if _, err := vaulttest.Try(t, Format, c, &repair.Repairer{}); codeOf(err) != "wrong-7z-key" {
		t.Errorf("got %v", err)
	}
}

func TestAHeaderThatFailsItsCRCIsOnlySalvaged(t *testing.T) {
	c := vaulttest.Load(t, "7z/one-byte").Edited(t, archiveName, "a\x00.\x00", "b\x00.\x00")
	if _, err := vaulttest.Try(t, Format, c, &repair.Repairer{}); codeOf(err) != "header-damaged" {
		t.Errorf("unasked: %v", err)
	}
	contents := salvaged(t, c)
	if file := contents.Files[0]; file.Path != "b.txt" || !file.Unverified || outcomes(t, contents)[0] != "ok" {
		t.Errorf("got %+v", file)
	}
}

func TestVolumesAreJoinedAndMissingOnesAreNamed(t *testing.T) {
	c := vaulttest.Load(t, "7z/store-volumes")
	const first, second, third = archiveName + ".001", archiveName + ".002", archiveName + ".003"
	for want, files := range map[string]vaulttest.Files{
		"ok":     c.Vault.With(archiveName+".004", []byte("of an older archive")),
		first:    c.Without(first).Vault,
		second:   c.Without(second).Vault,
		third:    c.Without(third).Vault,
		"7z-cut": c.Vault.With(third, c.Vault[third][:100]),
	} {
		v, err := vaulttest.Describe(t, Format, files)
		if err == nil {
			err = v.Damage
		}
		got := codeOf(err)
		if vault.KindOf(err) == vault.Incomplete {
			got = fault.NoteOf(err).Args[1]
		}
		if got != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	contents := salvaged(t, c.Without(second))
	codes := fmt.Sprint(outcomes(t, contents))
	if vaulttest.Codes(contents.Damage) != "7z-volume-missing" || !strings.Contains(codes, "ok 7z-damaged") {
		t.Errorf("got %s, with %v", codes, contents.Damage)
	}
}

// Other writers than 7-Zip may check a whole block, or nothing at all.
func TestEveryKindOfCRCIsChecked(t *testing.T) {
	right := string(binary.LittleEndian.AppendUint32([]byte{idCRCs, 1}, crc32.ChecksumIEEE([]byte("abcd"))))
	wrong := "\x0a\x01none"
	for _, test := range []struct{ ofPacked, ofBlock, want string }{
		{"", "", "ok 7z-no-crc"},
		{"", right, "ok "},
		{"", wrong, "7z-damaged "},
		{right, right, "ok "},
		{wrong, right, "7z-damaged 7z-block-crc"},
	} {
		header := "\x01\x04\x06\x00\x01\x09\x04" + test.ofPacked + "\x00" +
			"\x07\x0b\x01\x00\x01\x01\x00\x0c\x04" + test.ofBlock + "\x00" +
			"\x08\x0d\x02\x09\x01\x00\x00\x05\x02\x00\x00"
		file := input.FromBytes(archiveName, withHeader([]byte("abcd"), []byte(header)))
		h, err := readHeader(file, budget.Separate())
		vaulttest.Must(t, err)
		contents := h.contents(newReader(file, format.Key{}, budget.Separate()))
		got := outcomes(t, contents)[1] + " " + vaulttest.Codes(contents.Files[1].Data.(content).Remarks(""))
		if !strings.HasPrefix(got, test.want) {
			t.Errorf("%q: got %s", test, got)
		}
	}
}

func TestAHeaderCannotAskForMoreThanTheLimits(t *testing.T) {
	const lzma2, huge = "\x21\x21\x01\x28", "\xf8\x00\x00\x00\x00\x10"
	streams := func(power byte, size string) string {
		coders := "\x02\x24\x06\xf1\x07\x01\x01" + string([]byte{power}) + lzma2 + "\x01\x00"
		return "\x06\x00\x01\x09\x10\x00\x07\x0b\x01\x00" + coders + "\x0c\x10" + size + "\x00\x00"
	}
	for want, header := range map[string]string{
		"ok":          "\x17" + streams(19, "\x20"),
		"kdf-work":    "\x17" + streams(25, "\x20"),
		"7z-expands":  "\x17" + streams(19, huge),
		"over-budget": "\x01\x05\xe0\x00\x00\x10" + strings.Repeat("\x00", 1<<18),
	} {
		file := input.FromBytes(archiveName, withHeader(make([]byte, 16), []byte(header)))
		if _, err := readHeader(file, budget.Separate()); codeOf(err) != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// Fuzz7z also gives its input the right CRCs as a header, which no mutation of an archive would.
func Fuzz7z(f *testing.F) {
	data := vaulttest.Load(f, "7z/one-byte").Vault[archiveName]
	headerAt := input.ParseSevenZipStart(data).HeaderAt
	noise := (&vaulttest.KDFs{}).Freeze()
	asHeader := func(t *testing.T, header []byte) {
		file := input.FromBytes(archiveName, withHeader(data[input.SevenZipStartSize:headerAt], header))
		h, err := readHeader(file, budget.Separate())
		if vaulttest.Explained(t, err) && h.listing != nil {
			files := newReader(file, format.Key{Deriver: noise}, budget.Separate())
			files.maySalvage = true
			vaulttest.ReadFiles(t.Context(), t, h.contents(files))
		}
	}
	cases := []string{"7z/hidden-names-non-ascii", "7z/lzma-not-solid", "7z/mixed", "7z/store-volumes"}
	vaulttest.Fuzz(f, Format, cases, asHeader, string(data[headerAt:]))
}
