package container_test

import (
	"bytes"
	"io"
	"maps"
	"reflect"
	"testing"
	"time"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input/container"
)

const (
	goldenPage = "<!doctype html>\n<meta name=\"generator\" content=\"Rescate 1.0.0\">\n" +
		"<p>This line stands for the page.</p>\n"
	goldenNote = "Pregunta a Marta.\n</script><b>ñ</b>"
)

func golden(tb testing.TB) ([]byte, vaulttest.Files) {
	files := vaulttest.Load(
		tb,
		"locksum/lsv1-scrypt",
	).Vault.With(
		"año 2026/vault.sv",
		vaulttest.Load(tb, "selvum/empty").Vault["vault.sv"],
	)
	return vaulttest.Read(tb, "testdata/golden/kit-v1.html"), files
}

func read(t *testing.T, data []byte) (*container.Kit, vaulttest.Files) {
	t.Helper()
	packed, err := container.Read(bytes.NewReader(data), int64(len(data)))
	vaulttest.Must(t, err)
	files := vaulttest.Files{}
	for _, file := range packed.Files {
		files[file.Name], err = io.ReadAll(io.NewSectionReader(file.Data, 0, file.Size))
		vaulttest.Must(t, err)
	}
	return packed, files
}

func TestVersion1IsWrittenAndReadAsItAlwaysWas(t *testing.T) {
	want, files := golden(t)
	var written bytes.Buffer
	label := container.Label{Note: goldenNote}
	vaulttest.Must(t, container.Write(t.Context(), &written, []byte(goldenPage), label, files.Sources()))
	if !bytes.Equal(written.Bytes(), want) {
		t.Errorf("wrote:\n%s", written.Bytes())
	}
	for _, data := range [][]byte{want, bytes.ReplaceAll(want, []byte("\n"), []byte("\r\n"))} {
		packed, got := read(t, data)
		if packed.Note != goldenNote || !packed.IndexIntact || !maps.EqualFunc(got, files, bytes.Equal) {
			t.Errorf("read %+v", packed)
		}
	}
}

func TestALabelIsReadAsItWasWritten(t *testing.T) {
	made := time.Unix(1_800_000_000, 0)
	label := container.Label{Note: "a note", Made: made, Vaults: []container.VaultDates{
		{Name: "año 2026/my vault.sv", Saved: made.Add(-time.Hour), Copied: made},
		{Name: "undated.kdbx", IsUnsealed: true},
	}}
	var written bytes.Buffer
	vaulttest.Must(t, container.Write(t.Context(), &written, []byte(goldenPage), label, nil))
	packed, _ := read(t, written.Bytes())
	if !reflect.DeepEqual(packed.Label, label) || !packed.IndexIntact || !packed.HasVaultsBeside() {
		t.Errorf("read %+v", packed)
	}
}

func TestEveryFlippedBitShows(t *testing.T) {
	data, _ := golden(t)
	for bit := -1; bit < 8*len(data); bit++ {
		flipped := bytes.Clone(data)
		if bit >= 0 {
			flipped[bit/8] ^= 1 << (bit % 8)
		}
		intact, err := container.Intact(bytes.NewReader(flipped), int64(len(flipped)))
		if err != nil || intact != (bit < 0) {
			t.Fatalf("bit %d: %t, %v", bit, intact, err)
		}
	}
}

func TestARottedLetterCostsOneFileTwoBytes(t *testing.T) {
	data, files := golden(t)
	data[bytes.Index(data, []byte("\nindex "))+130] = '\n'
	packed, got := read(t, data)
	changed := 0
	for name, want := range files {
		for i := range want {
			if got[name][i] != want[i] {
				changed++
			}
		}
	}
	if notes, err := packed.Changed(t.Context()); err != nil || len(notes) != 1 || changed > 2 {
		t.Errorf("%d bytes changed, %v, %v", changed, notes, err)
	}
}

func TestRefusals(t *testing.T) {
	data, _ := golden(t)
	newer := bytes.Replace(data, []byte("RESCATE-KIT 1"), []byte("RESCATE-KIT 2"), 1)
	if _, err := container.Read(bytes.NewReader(newer), int64(len(newer))); vault.KindOf(err) != vault.Unsupported {
		t.Errorf("a newer version: %v", err)
	}
	for size, kind := range map[int64]vault.Kind{200 << 20: "", 257 << 20: vault.TooLarge} {
		if err := container.CheckSize([]vault.Source{{Size: size}}, ""); vault.KindOf(err) != kind {
			t.Errorf("%d bytes: %v", size, err)
		}
	}
}
