package page

import (
	"context"
	"io"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/input"
	"rescate/internal/kit/documents"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
)

type newPassphrase struct {
	Passphrase string `json:"passphrase"`
}

func (*Session) judgePassphrase(_ context.Context, p newPassphrase) ([]note, error) {
	return notes(documents.Warnings(p.Passphrase)), nil
}

// lockFiles writes the request's files as a ZIP inside age. The page keeps the result only after checkLocked.
func (*Session) lockFiles(ctx context.Context, p newPassphrase, t Transfer) (saved, error) {
	defer crypt.Release()
	files := asDocuments(t.Files)
	err := t.saveOne(ctx, func(w io.Writer) error { return documents.Write(ctx, w, p.Passphrase, files) })
	return saved{Notes: notes(documents.Renames(files)), Repaired: notes(nil)}, err
}

// checkLocked takes what lockFiles has written as its first file, and then the originals.
func (*Session) checkLocked(ctx context.Context, p newPassphrase, t Transfer) (note, error) {
	defer crypt.Release()
	written, originals := t.Files[0], t.Files[1:]
	if err := documents.Check(ctx, written, p.Passphrase, asDocuments(originals)); err != nil {
		return note{}, err
	}
	return noteOf(fault.Note("created", written.Name, len(originals))), stillWanted(ctx)
}

func asDocuments(sources []vault.Source) []vault.File {
	return each(sources, func(source vault.Source) vault.File {
		file := extract.Verbatim(source)
		file.Modified = input.FileOf(source).Modified()
		return file
	})
}
