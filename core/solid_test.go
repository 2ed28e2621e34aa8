package core_test

import (
	"bytes"
	"io"
	"sync/atomic"
	"testing"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/output/extract"
	"rescate/internal/shell/page"
)

// A countedArchive is a solid archive of twenty files, which counts the bytes that are read of it.
type countedArchive struct {
	*bytes.Reader
	passphrase string
	read       atomic.Int64
}

func newCountedArchive(t *testing.T, change func(data []byte)) *countedArchive {
	c := vaulttest.Load(t, "7z/many-solid")
	change(c.Vault["backup.7z"])
	return &countedArchive{Reader: bytes.NewReader(c.Vault["backup.7z"]), passphrase: c.Passphrase}
}

func (a *countedArchive) ReadAt(p []byte, offset int64) (int, error) {
	a.read.Add(int64(len(p)))
	return a.Reader.ReadAt(p, offset)
}

func (a *countedArchive) source() vault.Source {
	return vault.Source{Name: "a.7z", Size: a.Size(), Data: a}
}

func (a *countedArchive) wantPasses(t *testing.T, passes int64, work func()) {
	t.Helper()
	a.read.Store(0)
	work()
	if read := a.read.Load(); read > passes*a.Size() || read < a.Size()/2 {
		t.Errorf("%d bytes were read of an archive of %d", read, a.Size())
	}
}

// twice reads each file two times, as the page's ZIP does with a large one.
type twice struct{}

func (twice) Write(name string, _ time.Time, write func(io.Writer) error) (string, error) {
	if err := write(io.Discard); err != nil {
		return "", err
	}
	return name, write(io.Discard)
}

func TestASolidArchiveIsNeverReadOnceForEachFile(t *testing.T) {
	t.Parallel()
	sound := func([]byte) {}
	for name, test := range map[string]struct {
		change func([]byte)
		to     extract.Destination
		passes int64
		want   vault.Kind
	}{
		"as the command extracts it": {sound, extract.Discard, 1, ""},
		"with each file read twice":  {sound, twice{}, 2, ""},
		"damaged, with a salvage":    {func(data []byte) { data[len(data)/2]++ }, extract.Discard, 2, vault.Damaged},
	} {
		t.Run(name, func(t *testing.T) {
			archive := newCountedArchive(t, test.change)
			found, err := core.Detect(t.Context(), archive.source())
			vaulttest.Must(t, err)
			opened, err := found.Vaults[0].Open(t.Context(), core.Credential{Passphrase: archive.passphrase}, salvage)
			vaulttest.Must(t, err)
			archive.wantPasses(t, test.passes, func() {
				options := extract.Options{Width: 8, Salvage: true}
				results, err := extract.Run(t.Context(), opened.Files, test.to, options)
				vaulttest.Must(t, err)
				wantKind(t, extract.Outcome(results), test.want)
			})
		})
	}
}

// A countingOutput counts the bytes that the page is given to save.
type countingOutput struct{ size int }

func (o *countingOutput) Begin(string) error       { return nil }
func (o *countingOutput) End(bool) (string, error) { return "", nil }

func (o *countingOutput) Write(p []byte) (int, error) {
	o.size += len(p)
	return len(p), nil
}

func TestThePageSavesAllFilesOfASolidArchiveInOnePass(t *testing.T) {
	t.Parallel()
	for _, params := range []string{`{"asFolder":true}`, `{"asFolder":false}`} {
		archive := newCountedArchive(t, func([]byte) {})
		var session page.Session
		var output countingOutput
		call := func(op, params string, files ...vault.Source) {
			transfer := page.Transfer{Files: files, Output: &output}
			_, err := session.Handle(t.Context(), page.Request{Op: op, Params: []byte(params), Transfer: transfer})
			vaulttest.Must(t, err)
		}
		call("detect", "{}", archive.source())
		call("unlock", `{"passphrase":"`+archive.passphrase+`"}`)
		archive.wantPasses(t, 1, func() { call("files", params) })
		if output.size < 3_000_000 {
			t.Errorf("%s: only %d bytes were saved", params, output.size)
		}
	}
}
