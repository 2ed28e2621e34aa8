package documents

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"time"

	"filippo.io/age"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input/archive"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
)

const (
	passphrase = "a long passphrase"
	chunk      = 64 << 10
	stored     = chunk + 16
)

func locked(t *testing.T, files []vault.File) []byte {
	var out bytes.Buffer
	vaulttest.Must(t, write(t.Context(), &out, passphrase, files, 4))
	return out.Bytes()
}

func sourceOf(data []byte) vault.Source { return vaulttest.Files{"a.zip.age": data}.Sources()[0] }

// unzipped uses no reader of ours.
func unzipped(t *testing.T, data []byte) *zip.Reader {
	identity, _ := age.NewScryptIdentity(passphrase)
	plain, err := age.Decrypt(bytes.NewReader(data), identity)
	vaulttest.Must(t, err)
	content, err := io.ReadAll(plain)
	vaulttest.Must(t, err)
	reader, err := zip.NewReader(bytes.NewReader(content), int64(len(content)))
	vaulttest.Must(t, err)
	return reader
}

func TestNamesAndDatesSurviveOrAreToldOf(t *testing.T) {
	files := vaulttest.Files{"A.txt": {1}, "a.txt": {2}, "año/é.txt": {3}, "caf\xe9": {4}, "what?": nil}.Stored()
	for i, year := range []int{1960, 1975, 2024, 2050, 2200} {
		files[i].Modified = time.Date(year, 2, 3, 4, 5, 7, 0, time.UTC)
	}
	files = append(files, EmptyFolder("año/empty"))
	data := locked(t, files)
	vaulttest.Must(t, Check(t.Context(), sourceOf(data), passphrase, files))

	var names []string
	for i, member := range unzipped(t, data).File {
		names = append(names, member.Name)
		if member.Method != zip.Store || !isFolder(files[i]) && !member.Modified.Equal(files[i].Modified) {
			t.Errorf("%s: method %d, %v", member.Name, member.Method, member.Modified)
		}
	}
	if got := strings.Join(names, " "); got != "A.txt a (2).txt año/é.txt caf_ what_ año/empty/" {
		t.Errorf("got %s", got)
	}
	if got := Renames(files); len(got) != 3 || got[0].Args[1] != "a (2).txt" {
		t.Errorf("got %v", got)
	}
}

func TestMoreFilesThanAPlainZIPCounts(t *testing.T) {
	files := slices.Repeat(vaulttest.Files{"a": {1}}.Stored(), 1<<16+1)
	for i := range files {
		files[i].Path = fmt.Sprint(i)
	}
	data := locked(t, files)
	vaulttest.Must(t, Check(t.Context(), sourceOf(data), passphrase, files))
	if got := len(unzipped(t, data).File); got != len(files) {
		t.Errorf("got %d", got)
	}
}

// changing is a file that has other content from one of its readings on.
type changing struct{ readingsLeft int }

func (c *changing) Copy(_ context.Context, w io.Writer) error {
	c.readingsLeft--
	_, err := fmt.Fprintf(w, "%5t", c.readingsLeft >= 0)
	return err
}

func TestAFileThatChangesIsNoticed(t *testing.T) {
	files := []vault.File{{Path: "a", Size: 5, Data: &changing{1}}}
	if err := write(t.Context(), io.Discard, passphrase, files, 4); fault.NoteOf(err).Code != "changed-while-read" {
		t.Errorf("while it is written: %v", err)
	}
	files[0].Data = &changing{2}
	err := Check(t.Context(), sourceOf(locked(t, files)), passphrase, files)
	if fault.NoteOf(err).Code != "changed-while-read" {
		t.Errorf("before it is checked: %v", err)
	}
	data := locked(t, vaulttest.Files{"a": []byte("heron")}.Stored())
	for _, now := range []string{"hero", "herons"} {
		err := Check(t.Context(), sourceOf(data), passphrase, vaulttest.Files{"a": []byte(now)}.Stored())
		if fault.NoteOf(err).Code != "changed-while-read" {
			t.Errorf("to %s: %v", now, err)
		}
	}
}

func TestCheckFailsForAnythingButWhatWasMeant(t *testing.T) {
	files := vaulttest.Files{"a": make([]byte, 3*chunk), "b": {1}}.Stored()
	data := locked(t, files)
	flipped := bytes.Clone(data)
	flipped[2*chunk] ^= 1
	for what, err := range map[string]error{
		"a flipped bit":      Check(t.Context(), sourceOf(flipped), passphrase, files),
		"a cut":              Check(t.Context(), sourceOf(data[:len(data)-1]), passphrase, files),
		"a byte too many":    Check(t.Context(), sourceOf(append(bytes.Clone(data), 1)), passphrase, files),
		"nothing":            Check(t.Context(), sourceOf(nil), passphrase, files),
		"another passphrase": Check(t.Context(), sourceOf(data), "other", files),
		"a file too many":    Check(t.Context(), sourceOf(data), passphrase, files[:1]),
		"a missing folder":   Check(t.Context(), sourceOf(data), passphrase, append(files, EmptyFolder("c"))),
	} {
		if err == nil || fault.NoteOf(err).Code != "read-back-differs" {
			t.Errorf("%s: got %v", what, err)
		}
	}
}

// recovered names the files that come back exactly, those that are listed and fail, and the damage.
func recovered(t *testing.T, data []byte, originals vaulttest.Files) string {
	found, err := core.Detect(t.Context(), sourceOf(data))
	vaulttest.Must(t, err)
	opened, err := found.Vaults[0].Open(t.Context(), core.Credential{Passphrase: passphrase}, core.Options{})
	vaulttest.Must(t, err)
	source, _ := archive.Ranges(opened.Files[0])
	contents, err := archive.List(t.Context(), archive.ZIP, source, budget.Separate())
	vaulttest.Must(t, err)
	var whole, lost string
	for _, file := range contents.Files {
		var got bytes.Buffer
		err := file.Data.Copy(t.Context(), &got)
		switch {
		case vault.KindOf(err) == vault.Damaged:
			lost += file.Path
		case err == nil && bytes.Equal(got.Bytes(), originals[file.Path]):
			whole += file.Path
		default:
			t.Errorf("%s is wrong: %v", file.Path, err)
		}
	}
	return fmt.Sprintf("%s, lost %s %v", whole, lost, contents.Damage)
}

func TestDamageCostsOnlyTheFilesThatItTouches(t *testing.T) {
	// Each file has 40,000 bytes, so the chunks hold ab, bcd, de, efg, gh and the directory.
	// The file e is itself a ZIP.
	originals := vaulttest.Files{}
	for i, name := range "abcdefgh" {
		originals[string(name)] = vaulttest.Noise(vaulttest.Random(uint64(i)), 40_000)
	}
	inner := vaulttest.Files{"inner": {1}}.ZIP(t)
	copy(originals["e"], inner)
	data := locked(t, originals.Stored())
	start := bytes.Index(data, []byte("\n--- ")) + 49 + 16
	ruined := func(index int) []byte {
		copied := bytes.Clone(data)
		clear(copied[start+index*stored : min(start+(index+1)*stored, len(data))])
		return copied
	}
	for _, test := range []struct {
		what string
		data []byte
		want string
	}{
		{"no damage", data, "abcdefgh, lost  []"},
		{"the first chunk", ruined(0), "cdefgh, lost ab []"},
		{"a middle chunk", ruined(2), "abcfgh, lost de []"},
		{"the chunk of the last files", ruined(4), "abcdef, lost gh []"},
		{"the directory", ruined(5), "abcdefgh, lost  [{archive-end-lost [a.zip h]}]"},
		{"a cut in a chunk", data[:start+3*stored+100], "abcd, lost e [{archive-end-lost [a.zip e]}]"},
		{"a cut between chunks", data[:start+3*stored], "abcd, lost e [{archive-end-lost [a.zip e]}]"},
		{"bytes after the end", append(bytes.Clone(data), 1), "abcdefgh, lost  []"},
	} {
		if got := recovered(t, test.data, originals); got != test.want {
			t.Errorf("%s: got %s", test.what, got)
		}
	}
}

func TestOnlyAShortPassphraseGetsAWarning(t *testing.T) {
	if len(Warnings("ñññññññññññ")) != 1 || len(Warnings("twelve signs")) != 0 {
		t.Error("the limit is not twelve characters")
	}
}
