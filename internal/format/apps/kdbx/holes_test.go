package kdbx

import (
	"bytes"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/repair"
	"rescate/internal/repair/inflate"
)

var (
	places = flag.Int("places", 2, "how many holes of each size to make in each database")
	logins = flag.String("logins", "", "a folder from testdata/make-logins.js, in the place of testdata/logins")
)

func salvageOf(t *testing.T, data []byte) *vault.Contents {
	t.Helper()
	c := vaulttest.Case{Vault: vaulttest.Files{"a.kdbx": data}, Passphrase: "p"}
	contents, err := vaulttest.Try(t, Format, c, &repair.Repairer{Allowed: true})
	vaulttest.Must(t, err)
	return contents
}

// valuesOf has what an owner would rely on, by name.
func valuesOf(e vault.Entry) map[string]string {
	values := map[string]string{"Title": e.Title, "folder": strings.Join(e.Folder, "/")}
	for _, f := range e.Fields {
		if !f.Minor && f.Name != "Unknown characters" {
			values[f.Name] = f.Value
		}
	}
	return values
}

// A score compares salvaged entries with the true ones.
type score struct {
	logins, exact int // with their title and password
	values, wrong int // with no mark of an unknown character
}

func (s *score) add(other score) {
	*s = score{s.logins + other.logins, s.exact + other.exact, s.values + other.values, s.wrong + other.wrong}
}

func (s score) String() string {
	return fmt.Sprintf("%.1f%% exact, %d of %d values wrong", 100*float64(s.exact)/float64(s.logins), s.wrong, s.values)
}

func scoreOf(t *testing.T, truth, got []vault.Entry) (s score) {
	holders := map[string][]int{}
	var trueValues []map[string]string
	for i, e := range truth {
		trueValues = append(trueValues, valuesOf(e))
		for name, value := range trueValues[i] {
			holders[name+value] = append(holders[name+value], i)
		}
		if !e.IsVersion {
			s.logins++
		}
	}
	for _, e := range got {
		shown := valuesOf(e)
		for name, value := range shown {
			if strings.Contains(name+value, inflate.Unknown) {
				delete(shown, name)
			}
		}
		// It is held against the true entry that agrees with it best, so a value from another entry is wrong.
		agreements := map[int]int{}
		for name, value := range shown {
			for _, i := range holders[name+value] {
				if truth[i].State == e.State {
					agreements[i]++
				}
			}
		}
		best := 0
		for _, count := range agreements {
			best = max(best, count)
		}
		s.values += len(shown)
		s.wrong += len(shown) - best
		if best < len(shown) {
			t.Logf("wrong: %s %q", e.State, shown)
		}
		isIt := func(i int) bool { return !truth[i].IsVersion && truth[i].Title == shown["Title"] }
		if e.State == "" && slices.ContainsFunc(holders["Password"+shown["Password"]], isIt) {
			s.exact++
		}
		isOfTitle := func(i int) bool { return truth[i].Title == shown["Title"] }
		owners := holders["Password"+shown["Password"]]
		if owners != nil && holders["Title"+shown["Title"]] != nil && !slices.ContainsFunc(owners, isOfTitle) {
			t.Errorf("%q has the password of another entry", shown["Title"])
		}
		isMarked := slices.ContainsFunc(e.Fields, func(f vault.Field) bool { return f.Name == "Unknown characters" })
		if !e.Unverified || !isMarked && strings.Contains(e.Title+valuesOf(e)["Password"], inflate.Unknown) {
			t.Errorf("%q does not say what it is", e.Title)
		}
	}
	return s
}

// The figures of docs/it-does-not-open.md come from this test.
func TestALostSectorCostsLittleMoreThanWasInIt(t *testing.T) {
	const sector = 512
	folder := vaulttest.Path(t, "testdata/logins")
	if *logins != "" {
		folder = *logins
	}
	files, _ := filepath.Glob(filepath.Join(folder, "*.kdbx"))
	for _, each := range []struct {
		size, within int // within that many tenths of the file
		least        float64
	}{{sector, 10, 0.8}, {8 * sector, 10, 0.6}, {sector, 1, 0.7}} {
		t.Run(fmt.Sprintf("%d bytes in %d tenths", each.size, each.within), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(31, uint64(each.size)))
			var all score
			for _, file := range files {
				data, err := os.ReadFile(file)
				vaulttest.Must(t, err)
				truth := salvageOf(t, data).Entries
				var ofFile score
				for range *places {
					// The first sector has the header, without which there is no key.
					start := sector * (1 + random.IntN((len(data)*each.within/10-each.size)/sector))
					damaged := slices.Clone(data)
					clear(damaged[start : start+each.size])
					ofFile.add(scoreOf(t, truth, salvageOf(t, damaged).Entries))
				}
				t.Log(filepath.Base(file), ofFile)
				all.add(ofFile)
			}
			t.Log(all)
			if float64(all.exact) <= each.least*float64(all.logins) || 1000*all.wrong > all.values {
				t.Error(all)
			}
		})
	}
}

func TestOtherLossesGiveNothingFalse(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"keepassxc-4-full", "keepass-3-full"} {
		data := vaulttest.Read(t, "testdata/logins/"+name+".kdbx")
		truth := salvageOf(t, data)
		with := func(blank byte, starts ...int) []byte {
			damaged := slices.Clone(data)
			for _, start := range starts {
				copy(damaged[start:], bytes.Repeat([]byte{blank}, 512))
			}
			return damaged
		}
		for _, each := range []struct {
			loss         string
			data         []byte
			least, files int
		}{
			{"an erased sector", with(0xff, 20480), 280, 3},
			{"an attachment's sector", with(0, 3072), 390, 1},
			{"three sectors", with(0, 12288, 30720, 49152), 180, 1},
			{"a sector and the end", with(0, 12288)[:50_000], 150, 1},
			{"the last sector", with(0, len(data)&^511), 380, 3},
		} {
			got := salvageOf(t, each.data)
			s := scoreOf(t, truth.Entries, got.Entries)
			if s.exact < each.least || 1000*s.wrong > s.values || len(got.Files) < each.files {
				t.Errorf("%s, %s: %d exact, %v, %d files", name, each.loss, s.exact, s, len(got.Files))
			}
			for _, file := range got.Files {
				var content bytes.Buffer
				vaulttest.Must(t, file.Data.Copy(t.Context(), &content))
				isIt := func(other vault.File) bool {
					return path.Base(other.Path) == path.Base(file.Path) && format.Holds(other, content.Bytes())
				}
				if !strings.Contains(path.Base(file.Path), inflate.Unknown) && !slices.ContainsFunc(truth.Files, isIt) {
					t.Errorf("%s, %s: %s is not what was stored", name, each.loss, file.Path)
				}
			}
		}
	}
}
