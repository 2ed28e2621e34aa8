package cli

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"

	"rescate/core/vault"
	"rescate/internal/input/local"
	"rescate/internal/kit/documents"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/disk"
	"rescate/internal/output/extract"
)

// lockDocuments writes a folder as a ZIP inside age.
func (c *creator) lockDocuments(ctx context.Context, env *Env, dir, out string) error {
	if err := disk.CheckNew(out); err != nil {
		return err
	}
	var listing local.Listing // made before anything is written, so that OUT is never stored in itself
	if err := listing.Walk(dir, ""); err != nil {
		return err
	}
	env.warn(listing.Skipped...)
	files, err := documentsIn(env, &listing)
	if err != nil {
		return err
	}
	env.warn(documents.Renames(files)...)
	passphrase, err := env.newPassphrase(ctx, c.passphraseFile, "--passphrase-file")
	if err != nil {
		return err
	}
	env.warn(documents.Warnings(passphrase)...)

	err = disk.WriteNew(out, func(file *os.File) error {
		if err := writeAndCheck(ctx, file, filepath.Base(out), passphrase, files); err != nil {
			return err
		}
		return checkAllUnchanged(&listing)
	})
	if err != nil {
		return err
	}
	env.tell(fault.Note("created", out, len(listing.Sources)))
	if len(listing.Skipped) > 0 {
		env.warn(fault.Note("locked-without", len(listing.Skipped)))
	}
	if liesIn(out, dir) {
		env.warn(fault.Note("locked-inside", out, dir))
	}
	return nil
}

// documentsIn names each file that cannot be read, and then fails. The owner may delete the folder after a success.
func documentsIn(env *Env, listing *local.Listing) (files []vault.File, err error) {
	isReadable := listing.Unreadable == nil
	for i, source := range listing.Sources {
		_, err := source.Data.ReadAt(make([]byte, 1), 0)
		if err != nil && !errors.Is(err, io.EOF) {
			env.warn(fault.NoteOf(err))
			isReadable = false
		}
		file := extract.Verbatim(source)
		file.Modified = listing.Modified[i]
		files = append(files, file)
	}
	if !isReadable {
		return nil, fault.Failed("not-all-readable")
	}
	if len(files) == 0 {
		return nil, fault.Usage("nothing-to-lock")
	}
	for _, folder := range listing.EmptyFolders {
		files = append(files, documents.EmptyFolder(folder))
	}
	return files, nil
}

// writeAndCheck reads the documents back from the drive, while their file still has a temporary name.
func writeAndCheck(ctx context.Context, file *os.File, name, passphrase string, files []vault.File) error {
	err := disk.Buffered(file, func(w io.Writer) error { return documents.Write(ctx, w, passphrase, files) })
	if err != nil {
		return err
	}
	if err := file.Sync(); err != nil {
		return err
	}
	disk.DropCache(file)
	info, err := file.Stat()
	if err != nil {
		return err
	}
	return documents.Check(ctx, vault.Source{Name: name, Size: info.Size(), Data: file}, passphrase, files)
}

// checkAllUnchanged notices a file that has grown, of which only the listed size was stored.
func checkAllUnchanged(listing *local.Listing) error {
	names := map[string]bool{}
	for _, source := range listing.Sources {
		names[source.Name] = true
	}
	return listing.CheckUnchanged(names)
}

// liesIn reports whether a file is somewhere under a folder, by whatever links the two are named.
func liesIn(file, folder string) bool {
	folderInfo, folderErr := os.Stat(folder)
	absolute, absoluteErr := filepath.Abs(file)
	at, linkErr := filepath.EvalSymlinks(absolute)
	if errors.Join(folderErr, absoluteErr, linkErr) != nil {
		return false
	}
	for at != filepath.Dir(at) {
		at = filepath.Dir(at)
		if info, err := os.Stat(at); err == nil && os.SameFile(info, folderInfo) {
			return true
		}
	}
	return false
}
