package core_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"strings"
	"testing"
	"testing/fstest"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/text/safename"
)

func TestFSHasEveryFileUnderItsSafeName(t *testing.T) {
	t.Parallel()
	for _, id := range []string{
		"dvault/awkward-paths", "dvault/small-pages", "fordan/chacha20",
		"kdbx/v40-argon2d-aes", "age/passphrase-armored",
	} {
		t.Run(id, func(t *testing.T) {
			c := vaulttest.Load(t, id)
			opened := recoverAll(t, c.Vault, credentialOf(c), core.Options{})
			vaulttest.Must(t, opened.err)
			files := opened.FS(t.Context())
			names := safename.OfFiles(opened.Files)
			vaulttest.Must(t, fstest.TestFS(files, names...))
			for i, name := range names {
				var want bytes.Buffer
				vaulttest.Must(t, opened.Files[i].Data.Copy(t.Context(), &want))
				got, err := fs.ReadFile(files, name)
				if err != nil || !bytes.Equal(got, want.Bytes()) {
					t.Errorf("%s: %d bytes, %v", name, len(got), err)
				}
			}
		})
	}
}

type dataFunc func(w io.Writer) error

func (f dataFunc) Copy(_ context.Context, w io.Writer) error { return f(w) }

func fsOf(ctx context.Context, files ...vault.File) fs.FS {
	opened := core.Opened{Contents: vault.Contents{Files: files}}
	return opened.FS(ctx)
}

func TestFSWithholdsTheEndOfAFileThatFailsItsLastCheck(t *testing.T) {
	t.Parallel()
	failsLast := dataFunc(func(w io.Writer) error {
		_, _ = io.WriteString(w, "12345")
		return &vault.Error{Kind: vault.Damaged}
	})
	file, err := fsOf(t.Context(), vault.File{Path: "f", Size: 5, Data: failsLast}).Open("f")
	vaulttest.Must(t, err)
	defer file.Close()
	_, err = io.ReadFull(file, make([]byte, 5))
	wantKind(t, err, vault.Damaged)
}

func TestFSStopsDecryptingAtCloseAndAtCancellation(t *testing.T) {
	t.Parallel()
	stopped := make(chan error)
	endless := dataFunc(func(w io.Writer) (err error) {
		for err == nil {
			_, err = io.WriteString(w, "more")
		}
		stopped <- err
		return err
	})
	ctx, cancel := context.WithCancel(t.Context())
	file, err := fsOf(ctx, vault.File{Path: "f", Size: 1 << 40, Data: endless}).Open("f")
	vaulttest.Must(t, err)
	_, err = file.Read(make([]byte, 1))
	vaulttest.Must(t, err)
	cancel()
	_, err = file.Read(make([]byte, 1))
	wantKind(t, err, vault.Cancelled)
	vaulttest.Must(t, file.Close())
	if err := <-stopped; !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("stopped by %v", err)
	}
}

func TestFSKeepsUnverifiedFilesApart(t *testing.T) {
	t.Parallel()
	files := fsOf(t.Context(), vault.File{Path: "a", Unverified: true}, vault.File{Path: "../b"})
	info, err := fs.Stat(files, "unverified/a")
	if err != nil || !info.Sys().(vault.File).Unverified {
		t.Errorf("got %v, %v", info, err)
	}
	for _, absent := range []string{"a", "../b"} {
		if _, err := files.Open(absent); err == nil {
			t.Errorf("%s opens", absent)
		}
	}
}

func TestAnyErrorBecomesASentence(t *testing.T) {
	t.Parallel()
	for _, language := range []core.Language{core.English, core.Spanish, "tlh"} {
		for _, err := range []error{context.Canceled, errors.New("disk on fire")} {
			if sentence := language.Explain(err); !strings.Contains(sentence, ".\n") {
				t.Errorf("%s: %q", language, sentence)
			}
		}
		if language.Explain(nil) != "" {
			t.Errorf("%s explains success", language)
		}
	}
}
