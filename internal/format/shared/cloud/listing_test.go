package cloud_test

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"path"
	"slices"
	"strings"
	"testing"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

// otherName is what a sync program, a person or a disk checker makes of a name.
func otherName(random *rand.Rand, name string, folders []string) string {
	extension := path.Ext(name)
	stem := strings.TrimSuffix(name, extension)
	number := random.IntN(1 << 20)
	return pick(random, []string{
		fmt.Sprintf("%s (%d)%s", stem, number, extension),
		fmt.Sprintf("%s-LAPTOP%d%s", stem, number, extension),
		fmt.Sprintf("%s.sync-conflict-%d%s", stem, number, extension),
		path.Join(path.Dir(name), fmt.Sprintf("Copy %d of %s", number, path.Base(name))),
		path.Join(path.Dir(name), fmt.Sprint("renamed ", number)),
		path.Join(pick(random, folders), fmt.Sprint(number, " ", path.Base(name))),
		fmt.Sprintf("FOUND.000/FILE%d.CHK", number),
	})
}

func TestEverySurvivingFileComesBack(t *testing.T) {
	t.Parallel()
	each(t, func(t *testing.T, c vaulttest.Case, whole result) {
		original := storedAs(t, c, whole)
		for seed := range uint64(60) {
			random := vaulttest.Random(seed)
			changed, holds := c, maps.Clone(original)
			changed.Vault = maps.Clone(c.Vault)
			for range 1 + seed%12 {
				names := slices.DeleteFunc(changed.Vault.Names(), isKeyFile)
				name := pick(random, names)
				accident := pick(random, []string{"remove", "rename", "duplicate"})
				if accident != "remove" {
					other := otherName(random, name, []string{".", path.Dir(pick(random, names))})
					changed.Vault[other], holds[other] = changed.Vault[name], holds[name]
				}
				if accident != "duplicate" {
					delete(changed.Vault, name)
					delete(holds, name)
				}
			}
			got := slices.Collect(maps.Values(open(t, changed, core.Options{}).files))
			for name, plain := range holds {
				at := slices.Index(got, plain)
				if plain != "" && at < 0 {
					t.Fatalf("seed %d: %s did not come back", seed, name)
				}
				if at >= 0 {
					got = slices.Delete(got, at, at+1) // each duplicate counts
				}
			}
		}
	})
}

func TestBothSidesOfAConflictKeepTheName(t *testing.T) {
	t.Parallel()
	each(t, func(t *testing.T, c vaulttest.Case, _ result) {
		name := bySize(c)[0]
		extension := path.Ext(name)
		for _, mark := range []string{" (conflicted copy 2026)", "-LAPTOP", "_conflict-2026"} {
			both := c
			both.Vault = c.Vault.With(strings.TrimSuffix(name, extension)+mark+extension, c.Vault[name])
			got := open(t, both, core.Options{})
			second := got.files["two chunks "+strings.TrimLeft(mark, " -_")+".bin"]
			if got.err != nil || second == "" || got.files["two chunks.bin"] != second {
				t.Errorf("%s: got %q, with %v", mark, slices.Sorted(maps.Keys(got.files)), got.err)
			}
		}
	})
}

func TestTheKeyAndOneLooseFileAreEnough(t *testing.T) {
	t.Parallel()
	each(t, func(t *testing.T, c vaulttest.Case, whole result) {
		stored := storedAs(t, c, whole)
		for name, plain := range stored {
			if !strings.HasPrefix(plain, "GIF8") {
				continue
			}
			loose := c
			loose.Vault = c.Vault.With("FILE0001.CHK", c.Vault[name])
			maps.DeleteFunc(loose.Vault, func(name string, _ []byte) bool { return name != "FILE0001.CHK" })
			keyFile := c.Vault.Names()[slices.IndexFunc(c.Vault.Names(), isKeyFile)]
			loose.Vault["my key"] = c.Vault[keyFile]
			got := open(t, loose, core.Options{})
			if got.files["Lost and found/file 1.gif"] != plain || vault.KindOf(got.err) != vault.Damaged {
				t.Errorf("got %v, with %v", got.Files, got.err)
			}
			return
		}
		t.Error("there is no picture")
	})
}

func TestAKeyFileKeptElsewhereFindsItsFolder(t *testing.T) {
	t.Parallel()
	each(t, func(t *testing.T, c vaulttest.Case, whole result) {
		for _, place := range []string{"keys/mine.json", "mine.json", "Sync/vault/mine.json"} {
			apart := c
			apart.Vault = vaulttest.Files{}
			for name, data := range c.Vault {
				if isKeyFile(name) {
					apart.Vault[place] = data
				} else {
					apart.Vault["Sync/vault/"+name] = data
				}
			}
			found, _ := core.Detect(t.Context(), apart.Vault.Sources()...)
			if got := open(t, apart, core.Options{}); len(found.Vaults) != 1 || !maps.Equal(got.files, whole.files) {
				t.Errorf("%s: %d vaults, and %q", place, len(found.Vaults), slices.Sorted(maps.Keys(got.files)))
			}
		}
	})
}

type watched struct {
	io.ReaderAt
	onRead func()
}

func (w watched) ReadAt(p []byte, offset int64) (int, error) {
	w.onRead()
	return w.ReaderAt.ReadAt(p, offset)
}

func TestListingReadsNoContent(t *testing.T) {
	t.Parallel()
	each(t, func(t *testing.T, c vaulttest.Case, whole result) {
		stored := storedAs(t, c, whole)
		sources := c.Vault.Sources()
		for i, source := range sources {
			if _, isContent := stored[source.Name]; isContent {
				sources[i].Data = watched{source.Data, func() { t.Errorf("%s was read", source.Name) }}
			}
		}
		found, err := core.Detect(t.Context(), sources...)
		vaulttest.Must(t, err)
		opened, err := found.Vaults[0].Open(t.Context(), core.Credential{Passphrase: c.Passphrase}, core.Options{})
		if err != nil || len(opened.Files) != len(stored) || opened.Info.Protection != vault.SecretsOnly {
			t.Errorf("got %+v, with %v", opened, err)
		}
	})
}

func TestAnyRangeCanBeRead(t *testing.T) {
	t.Parallel()
	each(t, func(t *testing.T, _ vaulttest.Case, whole result) {
		random := vaulttest.Random(1)
		for _, file := range whole.Files {
			for range 20 {
				offset := random.Int64N(file.Size + 2)
				got := make([]byte, random.Int64N(file.Size+2))
				n, err := file.Data.(io.ReaderAt).ReadAt(got, offset)
				want := whole.files[file.Path][min(offset, file.Size):min(offset+int64(len(got)), file.Size)]
				if string(got[:n]) != want || errors.Is(err, io.EOF) != (n < len(got)) {
					t.Fatalf("%s: %d bytes at %d gave %d, with %v", file.Path, len(got), offset, n, err)
				}
			}
		}
	})
}

func TestWhatIsNotTheVaultsIsNamed(t *testing.T) {
	t.Parallel()
	each(t, func(t *testing.T, c vaulttest.Case, _ result) {
		folder, name := path.Split(bySize(c)[1])
		c.Vault = c.Vault.With(folder+"desktop.ini", []byte("[x]")).With(folder+"notes.txt", []byte("in the clear"))
		c.Vault = c.Vault.With(folder+"."+name+".icloud", []byte("bplist00"))
		got := open(t, c.Without(folder+name), core.Options{})
		told := fmt.Sprint(got.Damage, got.Warnings[len(got.Warnings)-1])
		want := "[{cloud-not-downloaded [1 photos/2019/scan.bin]}] {cloud-foreign [1 " + folder + "notes.txt]}"
		if told != want {
			t.Errorf("got %s", told)
		}
	})
}
