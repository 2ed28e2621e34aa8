package detect

import (
	"bytes"
	"fmt"
	"path"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/input"
	"rescate/internal/outcome/limit"
)

type countingReader struct {
	*bytes.Reader
	reads *atomic.Int64
}

func (c countingReader) ReadAt(p []byte, offset int64) (int, error) {
	c.reads.Add(1)
	return c.Reader.ReadAt(p, offset)
}

// find returns the vaults, and how often each file was read.
func find(t *testing.T, files vaulttest.Files, formats ...format.Format) ([]*Vault, map[string]*atomic.Int64) {
	t.Helper()
	reads := map[string]*atomic.Int64{}
	sources := files.Sources()
	for i, source := range sources {
		reads[source.Name] = new(atomic.Int64)
		sources[i].Data = countingReader{bytes.NewReader(files[source.Name]), reads[source.Name]}
	}
	result, err := Find(t.Context(), formats, sources, limit.ProbeWork)
	vaulttest.Must(t, err)
	return result.Vaults, reads
}

func companionsByVault(vaults []*Vault) map[string][]string {
	names := map[string][]string{}
	for _, v := range vaults {
		names[v.Info.Name] = nil
		for _, companion := range v.Companions {
			names[v.Info.Name] = append(names[v.Info.Name], companion.Name)
		}
	}
	return names
}

func TestJSONFormatsShareOneReadOfAFile(t *testing.T) {
	t.Parallel()
	var formats []format.Format
	for i := range 25 {
		name := fmt.Sprint("app", i)
		formats = append(formats, format.Format{
			Name:  name,
			Sniff: func(head format.Head) bool { return head.HasString("app") },
			Describe: func(candidate *format.Candidate) (*format.Vault, error) {
				json, err := candidate.JSON()
				if err != nil || json.Document.Get("app").Text() != name {
					return nil, err
				}
				return &format.Vault{}, nil
			},
		})
	}
	vaults, reads := find(t, vaulttest.Files{"backup": []byte(`{"app": "app24"}`)}, formats...)
	if vaults[0].Info.Format != "app24" {
		t.Errorf("found %s", vaults[0].Info.Format)
	}
	if count := reads["backup"].Load(); count != 2 {
		t.Errorf("%d reads, want one of the head and one of the whole", count)
	}
}

func TestATreeOwnsItsFilesUnread(t *testing.T) {
	t.Parallel()
	tree := &input.Tree{
		IsRoot: func(file *input.File) bool { return file.StartsWith("ROOT") },
		Owns:   func(_ *input.File, relative string) bool { return strings.HasPrefix(relative, "d/") },
	}
	folders := format.Format{
		Sniff: format.Magic("ROOT"),
		Tree:  tree,
		Describe: func(c *format.Candidate) (*format.Vault, error) {
			return &format.Vault{Companions: c.Set.Parts(tree, c.File)}, nil
		},
	}
	root := []byte("ROOT")
	vaults, reads := find(t, vaulttest.Files{
		"a/key":             root,
		"a/d/1":             root,
		"a/d/deep/2":        vaulttest.Files{"key": root}.ZIP(t),
		"a/d/._1":           []byte("\x00\x05\x16\x07"),
		"a/other/b/key":     root,
		"a/other/b/d/3":     nil,
		"wrapped/key.gz":    vaulttest.Gzip(t, root),
		"wrapped/d/4":       []byte("four"),
		"outside/d/nothing": nil,
	}, folders)
	want := "map[a/key:[a/d/1 a/d/deep/2] a/other/b/key:[a/other/b/d/3] wrapped/key:[wrapped/d/4]]"
	if got := fmt.Sprint(companionsByVault(vaults)); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
	if reads["a/d/1"].Load()+reads["a/d/deep/2"].Load() > 0 {
		t.Error("a file was read though its name had settled it")
	}
}

func TestEachFileIsTestedForAKindOnce(t *testing.T) {
	t.Parallel()
	const folders = 300
	tests := 0
	salts := &input.Kind{Match: func(file *input.File) bool {
		tests++
		return file.Base() == "salt"
	}}
	salted := format.Format{
		Sniff: format.Magic("VAULT"),
		Describe: func(c *format.Candidate) (*format.Vault, error) {
			return &format.Vault{Companions: c.Set.Nearest(c.File, salts, 2)}, nil
		},
	}
	files := vaulttest.Files{}
	for i := range folders {
		files[fmt.Sprintf("%03d/vault", i)] = []byte("VAULT")
		files[fmt.Sprintf("%03d/salt", i)] = nil
	}
	vaults, _ := find(t, files, salted)
	if tests != len(files) {
		t.Errorf("%d tests of %d files", tests, len(files))
	}
	if got := companionsByVault(vaults)["007/vault"]; !slices.Equal(got, []string{"007/salt", "000/salt"}) {
		t.Errorf("got %q", got)
	}
}

func TestVaultsInOneFolderTreeKeepTheirOwnCompanions(t *testing.T) {
	t.Parallel()
	files := vaulttest.Files{}
	want := map[string]int{}
	for folder, id := range map[string]string{
		"a":       "fordan/chacha20",
		"a/inner": "fordan/aes-gcm-at-floor",
		"a/one":   "locksum/lsv1-scrypt",
		"b":       "locksum/lsv2-pbkdf2",
	} {
		for name, data := range vaulttest.Load(t, id).Vault {
			files[path.Join(folder, path.Base(name))] = data
			want[folder]++
		}
	}
	vaults, _ := find(t, files, Formats...)
	if len(vaults) != len(want) {
		t.Fatalf("%d vaults", len(vaults))
	}
	for _, v := range vaults {
		if 1+len(v.Companions) != want[v.Main.Dir()] {
			t.Errorf("%s has %q", v.Info.Name, companionsByVault(vaults)[v.Info.Name])
		}
	}
}
