package zipfile_test

import (
	"archive/zip"
	"bytes"
	"io"
	"slices"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/input/zipfile"
)

func section(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

func unsplit(tb testing.TB) []byte {
	volumes := vaulttest.Load(tb, "zip/split-z01").Vault
	joined := slices.Concat(volumes["split.z01"], volumes["split.zip"])
	at, directory, err := zipfile.Unsplit(section(joined), []int64{0, int64(len(volumes["split.z01"]))})
	vaulttest.Must(tb, err)
	return append(joined[:at], directory...)
}

func archives(tb testing.TB) (all [][]byte) {
	for _, id := range []string{"aes128-streamed", "aes256", "legacy", "split-one-part"} {
		files := vaulttest.Load(tb, "zip/"+id).Vault
		all = append(all, files[files.Names()[0]])
	}
	return all
}

func TestTheStandardLibraryReadsTheSame(t *testing.T) {
	for _, data := range append(archives(t), unsplit(t)) {
		ours, err := zipfile.Read(section(data))
		vaulttest.Must(t, err)
		theirs, err := zip.NewReader(section(data), int64(len(data)))
		vaulttest.Must(t, err)
		isSame := func(a *zipfile.Entry, b *zip.File) bool {
			start, _ := b.DataOffset()
			hasSameSizes := a.CompressedSize64 == b.CompressedSize64 && a.UncompressedSize64 == b.UncompressedSize64
			hasSameFacts := a.Name == b.Name && a.Modified.Equal(b.Modified) && a.Mode() == b.Mode()
			return a.Start == start && hasSameSizes && hasSameFacts && a.CRC32 == b.CRC32
		}
		if len(ours.Entries) == 0 || !ours.Fits() || !slices.EqualFunc(ours.Entries, theirs.File, isSame) {
			t.Errorf("%s differs", theirs.File[0].Name)
		}
	}
}

func TestOnlyAVolumesNameHasANumber(t *testing.T) {
	for name, want := range map[string]int{
		"a.zip.001": 1, "a.1000": 1000, "A.Z02": 2, "a.z100": 100, "a.ZIP": zipfile.Last,
		"a.1": 0, "a.000": 0, "a.z1": 0, "a.zz01": 0, "a.+01": 0, "a.20240101": 0, "001": 0,
	} {
		if _, got := zipfile.SeriesOf(name); got != want {
			t.Errorf("%s: got %d", name, got)
		}
	}
}

func FuzzDirectory(f *testing.F) {
	for _, data := range archives(f) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		directory, err := zipfile.Read(section(data))
		if err == nil && directory.End > int64(len(data)) {
			t.Fatalf("it ends at %d", directory.End)
		}
		if at, _, err := zipfile.Unsplit(section(data), []int64{0, 9}); err == nil && at > int64(len(data)) {
			t.Fatalf("its directory is at %d", at)
		}
	})
}
