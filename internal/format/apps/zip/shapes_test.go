package zip

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

// cut makes volumes as 7-Zip does.
func cut(data []byte, count int) vaulttest.Files {
	files := vaulttest.Files{}
	for volume := range slices.Chunk(data, len(data)/count+1) {
		files[fmt.Sprintf("a.zip.%03d", len(files)+1)] = volume
	}
	return files
}

func renamedBesideItsData(data []byte) []byte {
	return bytes.Replace(data, []byte("passwords.csv"), []byte("passwords.exe"), 1)
}

func TestEveryShapeOfArchiveOpensAndSaysWhatIsOdd(t *testing.T) {
	c := vaulttest.Load(t, "zip/aes256")
	data := c.Vault["files.zip"]
	other := vaulttest.Load(t, "zip/bit-among-forty").Vault
	longer := other[other.Names()[0]]
	one := func(parts ...[]byte) vaulttest.Files { return vaulttest.Files{"a.zip": slices.Concat(parts...)} }
	for what, shape := range map[string]struct {
		files vaulttest.Files
		note  string
	}{
		"volumes":             {cut(data, 3), ""},
		"one volume":          {cut(data, 1), ""},
		"a stale volume":      {cut(data, 3).With("a.zip.005", data[9:]), ""},
		"an older split mark": {one([]byte("PK00"), data), ""},
		"a program":           {one([]byte("MZ\x90\x00"), make([]byte, 999), data), "zip-self-extractor"},
		"a picture":           {one([]byte("\x89PNG"), make([]byte, 999), data), "zip-leading-bytes"},
		"another archive":     {one(vaulttest.Files{"a": data[:99]}.ZIP(t), data), "zip-leading-bytes"},
		"an older archive":    {one(data, longer[len(data):]), "zip-old-tail"},
		"a long tail":         {one(data, make([]byte, 70_000)), "zip-old-tail"},
		"a short tail":        {one(data, make([]byte, 100)), "trailing-bytes"},
		"two names":           {one(renamedBesideItsData(data)), "zip-two-names"},
	} {
		t.Run(what, func(t *testing.T) {
			c.Vault = shape.files
			v, err := vaulttest.Describe(t, Format, c.Vault)
			vaulttest.Must(t, err)
			if notes := vaulttest.Codes(v.Info.Notes[1:]); notes != shape.note || v.Damage != nil {
				t.Errorf("got the notes %q, and %v", notes, v.Damage)
			}
			got := vaulttest.Open(t, Format, c)
			hasItsName := slices.ContainsFunc(got.Files, func(f vault.File) bool { return f.Path == "passwords.csv" })
			if codes := fmt.Sprint(outcomes(t, got)); codes != "[ok ok]" || got.Damage != nil || !hasItsName {
				t.Errorf("got %s, with %v", codes, got.Damage)
			}
		})
	}
}

func TestAPlainArchiveIsWarnedOfToo(t *testing.T) {
	data := vaulttest.Files{"passwords.csv": []byte("text")}.ZIP(t)
	files := vaulttest.Files{"a.zip": renamedBesideItsData(data)}
	set, err := input.Gather(t.Context(), files.Sources(), func([]byte) bool { return false })
	vaulttest.Must(t, err)
	v, err := describe(&format.Candidate{File: set.Files[0], Set: set})
	want := "[{zip-two-names [a.zip 1 passwords.csv passwords.exe]}]"
	if v != nil || err != nil || fmt.Sprint(set.Notes) != want {
		t.Errorf("got %v and %v", set.Notes, err)
	}
}

func TestAMissingVolumeIsNamed(t *testing.T) {
	plain := vaulttest.Files{"a": vaulttest.Noise(vaulttest.Random(1), 999)}.ZIP(t)
	for _, files := range []vaulttest.Files{
		cut(vaulttest.Load(t, "zip/aes256").Vault["files.zip"], 3),
		cut(plain, 3),
		vaulttest.Load(t, "zip/split-z01").Vault,
	} {
		for _, name := range files.Names() {
			v, err := vaulttest.Describe(t, Format, vaulttest.Case{Vault: files}.Without(name).Vault)
			if v != nil {
				err = v.Damage
			}
			if vault.KindOf(err) != vault.Incomplete || fault.NoteOf(err).Args[1] != name {
				t.Errorf("without %s: got %v", name, err)
			}
		}
	}
}

func TestTheOtherVolumesStillGiveTheirFiles(t *testing.T) {
	got := vaulttest.Open(t, Format, vaulttest.Load(t, "zip/split-z01").Without("split.z01"))
	codes := outcomes(t, got)
	if codes[0] == "ok" || fmt.Sprint(codes[1:]) != "[ok ok]" || vaulttest.Codes(got.Damage) != "zip-volume-missing" {
		t.Errorf("got %s, with %v", codes, got.Damage)
	}
}

func TestAUnicodePathCountsOnlyForTheNameThatItWasMadeFor(t *testing.T) {
	c := vaulttest.Load(t, "zip/unicode-path-field")
	if got := vaulttest.Open(t, Format, c).Files[0].Path; got != "Завещание.txt" {
		t.Errorf("got %s", got)
	}
	const inCodePage866 = "\x87\xa0\xa2\xa5\xe9\xa0\xad\xa8\xa5"
	c = c.Edited(t, "unipath.zip", inCodePage866, "testament").Edited(t, "unipath.zip", inCodePage866, "testament")
	if got := vaulttest.Open(t, Format, c).Files[0].Path; got != "testament.txt" {
		t.Errorf("got %s", got)
	}
}
