package archive

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
)

// tarOf gives each regular file the content that files has for its name.
func tarOf(tb testing.TB, files vaulttest.Files, others ...tar.Header) []byte {
	var out bytes.Buffer
	w := tar.NewWriter(&out)
	for _, name := range files.Names() {
		vaulttest.Must(tb, w.WriteHeader(&tar.Header{Name: "./" + name, Size: int64(len(files[name]))}))
		_, err := w.Write(files[name])
		vaulttest.Must(tb, err)
	}
	for _, header := range others {
		vaulttest.Must(tb, w.WriteHeader(&header))
	}
	vaulttest.Must(tb, w.Close())
	return out.Bytes()
}

// holed stands for a vault in which one block fails its check.
type holed struct {
	data []byte
	bad  int64
	why  error
}

func (h holed) ReadAt(p []byte, offset int64) (int, error) {
	if h.why != nil && offset < (h.bad+1)*blockSize && offset+int64(len(p)) > h.bad*blockSize {
		return 0, h.why
	}
	return bytes.NewReader(h.data).ReadAt(p, offset)
}

func whole(data []byte) holed { return holed{data: data} }

func ruined(data []byte, block int64) holed {
	return holed{data, block, fault.Damaged("cut-short", "vault")}
}

func list(t *testing.T, name string, data holed) (*vault.Contents, error) {
	source := vault.Source{Name: name, Size: int64(len(data.data)), Data: data}
	return List(t.Context(), KindOfSource(source), source, budget.For(name, source.Size))
}

// outcome names the files that come back exactly, those that are listed and fail, and the damage.
func outcome(t *testing.T, name string, data holed, originals vaulttest.Files) string {
	contents, err := list(t, name, data)
	vaulttest.Must(t, err)
	var sound, lost string
	for _, file := range contents.Files {
		var got bytes.Buffer
		err := file.Data.Copy(t.Context(), &got)
		switch {
		case vault.KindOf(err) == vault.Damaged:
			lost += file.Path
		case file.Unverified:
			sound += "?"
		case err == nil && bytes.Equal(got.Bytes(), originals[file.Path]):
			sound += file.Path
		default:
			t.Errorf("%s is wrong: %v", file.Path, err)
		}
	}
	return strings.TrimSpace(fmt.Sprintf("%s -%s %s", sound, lost, vaulttest.Codes(contents.Damage)))
}

// sixFiles have 40,000 bytes each, so the blocks of an archive hold ab, bcd, de and ef.
func sixFiles() vaulttest.Files {
	files := vaulttest.Files{}
	for i, name := range "abcdef" {
		files[string(name)] = vaulttest.Noise(vaulttest.Random(uint64(i)), 40_000)
	}
	return files
}

func flipped(data []byte, at int) []byte {
	data = bytes.Clone(data)
	data[at] ^= 1
	return data
}

func TestDamageCostsLittleAndIsAlwaysToldOf(t *testing.T) {
	files := sixFiles()
	zipped, tarred := files.ZIP(t), tarOf(t, files)
	gzipped := vaulttest.Gzip(t, tarred)
	for _, test := range []struct {
		name string
		data holed
		want string
	}{
		{"whole.zip", whole(zipped), "abcdef -"},
		{"first block", ruined(zipped, 0), "cdef -ab"},
		{"middle.zip", ruined(zipped, 1), "aef -bcd"},
		{"directory.zip", ruined(zipped, 3), "abcd -e archive-end-lost"},
		{"no end.zip", whole(zipped[:len(zipped)-1]), "abcdef - archive-list-lost"},
		{"changed before it was locked.zip", whole(flipped(zipped, 50_000)), "acdef -b"},
		{"whole.tar", whole(tarred), "abcdef -"},
		{"first.tar", ruined(tarred, 0), "cdef - archive-part-lost"},
		{"middle.tar", ruined(tarred, 1), "aef -b archive-part-lost"},
		{"last.tar", ruined(tarred, 3), "abcd -e archive-end-lost"},
		{"cut between files.tar", whole(tarred[:2*(512+40_448)]), "ab - archive-end-lost"},
		{"whole.tgz", whole(gzipped), "abcdef -"},
		{"middle.tgz", ruined(gzipped, 2), "abc -d archive-end-lost"},
		{"changed before it was locked.tgz", whole(flipped(gzipped, len(gzipped)-6)), "?????? - archive-unverified"},
	} {
		if got := outcome(t, test.name, test.data, files); got != test.want {
			t.Errorf("%s: got %q", test.name, got)
		}
	}
}

func TestTheEndOfAnInnerTarDoesNotHideWhatFollows(t *testing.T) {
	inner := vaulttest.Files{"x": make([]byte, blockSize), "y": {1}}
	files := vaulttest.Files{"a": tarOf(t, inner), "b": {2}}
	got := outcome(t, "a.tar", ruined(tarOf(t, files), 0), files.With("y", inner["y"]))
	if got != "yb - archive-part-lost" {
		t.Errorf("got %q", got)
	}
}

func TestAFailureOfTheComputerIsNotCalledDamage(t *testing.T) {
	files := sixFiles()
	unplugged := fault.Failed("read-failed", "vault", "unplugged")
	tarred := tarOf(t, files)
	for name, data := range map[string][]byte{"ZIP": files.ZIP(t), "tar": tarred, "tgz": vaulttest.Gzip(t, tarred)} {
		if _, err := list(t, name, holed{data, 3, unplugged}); !errors.Is(err, unplugged) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestWhatIsNoFileIsListedToo(t *testing.T) {
	files := vaulttest.Files{"in/a": {1}}
	data := tarOf(t, files,
		tar.Header{Name: "in/", Typeflag: tar.TypeDir},
		tar.Header{Name: "none/", Typeflag: tar.TypeDir},
		tar.Header{Name: "hard", Typeflag: tar.TypeLink, Linkname: "./in/a"},
		tar.Header{Name: "soft", Typeflag: tar.TypeSymlink, Linkname: "../.."},
		tar.Header{Name: "pipe", Typeflag: tar.TypeFifo},
	)
	if got := outcome(t, "a.tar", whole(data), files.With("hard", []byte{1})); got != "in/ahard -" {
		t.Errorf("got %q", got)
	}
	contents, _ := list(t, "a.tar", whole(data))
	var entries []string
	for _, entry := range contents.Entries {
		entries = append(entries, entry.Type+" "+entry.Title)
	}
	got := fmt.Sprint(entries, contents.Warnings)
	if got != "[link soft device pipe empty-folder none] [{archive-special [a.tar 2 soft]}]" {
		t.Errorf("got %s", got)
	}
}

func TestAFileThatCannotBeUnpackedSaysWhy(t *testing.T) {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for _, header := range []zip.FileHeader{{Name: "plain"}, {Name: "ppmd", Method: 98}, {Name: "locked", Flags: 1}} {
		_, err := w.CreateRaw(&header)
		vaulttest.Must(t, err)
	}
	vaulttest.Must(t, w.Close())
	contents, err := list(t, "a.zip", whole(out.Bytes()))
	vaulttest.Must(t, err)
	for i, want := range []string{"archive-file-unsupported", "archive-file-locked"} {
		if err := contents.Files[i+1].Data.Copy(t.Context(), io.Discard); fault.NoteOf(err).Code != want {
			t.Errorf("got %v", err)
		}
	}
}

func TestAnArchiveThatUnpacksToFarTooMuchIsRefused(t *testing.T) {
	links := make([]tar.Header, 1000)
	for i := range links {
		links[i] = tar.Header{Name: fmt.Sprint(i), Typeflag: tar.TypeLink, Linkname: "a"}
	}
	data := vaulttest.Gzip(t, tarOf(t, vaulttest.Files{"a": make([]byte, 4<<20)}, links...))
	if _, err := list(t, "a.tgz", whole(data)); vault.KindOf(err) != vault.TooLarge {
		t.Errorf("got %v", err)
	}
}

func TestSalvageGivesBothSidesOfAHole(t *testing.T) {
	content := vaulttest.Noise(vaulttest.Random(1), 3*blockSize)
	contents, err := list(t, "a.tar", ruined(tarOf(t, vaulttest.Files{"a": content}), 1))
	vaulttest.Must(t, err)
	var got bytes.Buffer
	gaps, err := contents.Files[0].Data.(vault.Salvager).Salvage(t.Context(), &got)
	hole := vault.Gap{Start: blockSize - tarBlock, End: 2*blockSize - tarBlock}
	clear(content[hole.Start:hole.End])
	if err != nil || len(gaps) != 1 || gaps[0] != hole || !bytes.Equal(got.Bytes(), content) {
		t.Errorf("got %v, %v", gaps, err)
	}
}

func FuzzList(f *testing.F) {
	files := vaulttest.Files{"a": []byte("heron"), "in/b": []byte("otter")}
	tarred := tarOf(f, files, tar.Header{Name: "c", Typeflag: tar.TypeLink, Linkname: "a"})
	for _, seed := range [][]byte{files.ZIP(f), tarred, vaulttest.Gzip(f, tarred)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		contents, err := list(t, "a", whole(data))
		if err != nil {
			if !fault.IsWorded(err) {
				t.Errorf("no words for %v", err)
			}
			return
		}
		for _, file := range contents.Files {
			var got bytes.Buffer
			err := file.Data.Copy(t.Context(), &got)
			if err == nil && int64(got.Len()) != file.Size || err != nil && !fault.IsWorded(err) {
				t.Errorf("%d of %d bytes, %v", got.Len(), file.Size, err)
			}
		}
	})
}
