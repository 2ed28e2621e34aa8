// Package vaulttest holds what the tests of several packages share.
package vaulttest

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/repair"
)

// Files is a vault's files by name, in memory, where a test can damage them.
type Files map[string][]byte

// Names returns the names in order.
func (f Files) Names() []string { return slices.Sorted(maps.Keys(f)) }

// Sources presents the files to the core.
func (f Files) Sources() (sources []vault.Source) {
	for _, name := range f.Names() {
		sources = append(sources, vault.Source{Name: name, Size: int64(len(f[name])), Data: bytes.NewReader(f[name])})
	}
	return sources
}

// With returns a copy in which one file is replaced.
func (f Files) With(name string, data []byte) Files {
	changed := maps.Clone(f)
	changed[name] = data
	return changed
}

// A Case is one of testdata/vaults.
type Case struct {
	Format, Passphrase string
	KeyFileName        string `json:"key_file"`
	Values             []string
	Suites             []string // the shared suites that take this case

	ID      string
	KeyFile []byte
	Vault   Files
}

// Key returns the key for a passphrase, as the core would give it to a format.
func Key(passphrase string) format.Key { return Case{Passphrase: passphrase}.Key(Remembered) }

// Key returns the case's credential, as the core would give it to a format.
func (c Case) Key(deriver crypt.Deriver) format.Key {
	return format.Key{Passphrase: []byte(c.Passphrase), File: c.KeyFile, Deriver: deriver, Test: repair.Lenient}
}

// Path returns the place of one of the project's files.
func Path(tb testing.TB, name string) string {
	tb.Helper()
	for dir := "."; len(dir) < 30; dir = filepath.Join(dir, "..") {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return filepath.Join(dir, name)
		}
	}
	tb.Fatal("the test is outside the project")
	return ""
}

// Read returns one of the project's files.
func Read(tb testing.TB, name string) []byte {
	tb.Helper()
	data, err := os.ReadFile(Path(tb, name))
	Must(tb, err)
	return data
}

// IsDeep reports whether the exhaustive tests are wanted, as in "./build.sh test deep".
func IsDeep() bool { return os.Getenv("RESCATE_DEEP") != "" }

// ByDepth returns the value for the suite that is running.
func ByDepth[T any](usual, deep T) T {
	if IsDeep() {
		return deep
	}
	return usual
}

// Must ends a test on an error.
func Must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// Load reads a case, named as GROUP/CASE.
func Load(tb testing.TB, id string) Case {
	tb.Helper()
	home := "testdata/vaults/" + id + "/"
	c := Case{ID: id, Vault: Files{}}
	Must(tb, json.Unmarshal(Read(tb, home+"case.json"), &c))
	if c.KeyFileName != "" {
		c.KeyFile = Read(tb, home+c.KeyFileName)
	}
	Must(tb, fs.WalkDir(os.DirFS(Path(tb, home+"vault")), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			c.Vault[name] = Read(tb, home+"vault/"+name)
		}
		return err
	}))
	return c
}

// Suite returns the cases in a format's group that name a suite.
func Suite(tb testing.TB, format, suite string) (cases []Case) {
	tb.Helper()
	folders, err := os.ReadDir(Path(tb, "testdata/vaults/"+format))
	Must(tb, err)
	for _, folder := range folders {
		if c := Load(tb, format+"/"+folder.Name()); slices.Contains(c.Suites, suite) {
			cases = append(cases, c)
		}
	}
	return cases
}

// Open unlocks and reads a case's one vault.
func Open(tb testing.TB, subject format.Format, c Case) *vault.Contents {
	tb.Helper()
	contents, err := Try(tb, subject, c, &repair.Repairer{})
	Must(tb, err)
	return contents
}

// Try is Open for a case that may fail.
func Try(tb testing.TB, subject format.Format, c Case, r *repair.Repairer) (*vault.Contents, error) {
	tb.Helper()
	v, err := Describe(tb, subject, c.Vault)
	if err != nil {
		return nil, err
	}
	read, err := v.Unlock(tb.Context(), c.Key(Remembered))
	if err != nil {
		return nil, err
	}
	return read(tb.Context(), r)
}

// Describe returns the last vault among files.
func Describe(tb testing.TB, subject format.Format, files Files) (*format.Vault, error) {
	tb.Helper()
	set := Gather(tb, subject, files)
	for _, file := range slices.Backward(set.Files) {
		if !isOffered(subject, file) {
			continue
		}
		if v, err := subject.Describe(&format.Candidate{File: file, Set: set}); v != nil || err != nil {
			return v, err
		}
	}
	tb.Fatal("there is no vault")
	return nil, nil
}

func isOffered(subject format.Format, file *input.File) bool {
	return file.RootOf() != nil || !file.IsPart() && subject.Sniff(format.ParseHead(file.Head()))
}

// Edited returns a case in which one text of one file is replaced.
func (c Case) Edited(tb testing.TB, name, old, replacement string) Case {
	tb.Helper()
	if !bytes.Contains(c.Vault[name], []byte(old)) {
		tb.Fatalf("%s has no %q", name, old)
	}
	c.Vault = c.Vault.With(name, bytes.Replace(c.Vault[name], []byte(old), []byte(replacement), 1))
	return c
}

// Without returns a case that has lost a file.
func (c Case) Without(name string) Case {
	c.Vault = maps.Clone(c.Vault)
	delete(c.Vault, name)
	return c
}
