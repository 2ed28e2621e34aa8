package export

import (
	"cmp"
	"context"
	"crypto/sha256"
	"io"
	"runtime"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/apps/aegis"
	"rescate/internal/format/apps/kdbx"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/progress"
)

// An encryptedKind is an export that Rescate's own reader opens.
type encryptedKind struct {
	format format.Format
	write  func(ctx context.Context, w io.Writer, key format.Key, contents *vault.Contents) (format.Losses, error)
	// lacking names the entries of source that did not come back as they were meant to.
	lacking      func(source, back *vault.Contents) []string
	carriesFiles bool
}

var encryptedKinds = map[string]encryptedKind{
	"kdbx":  {format: kdbx.Format, write: kdbx.Write, lacking: entriesLacking, carriesFiles: true},
	"aegis": {format: aegis.Format, write: aegis.Write, lacking: codesLacking},
}

// writeChecked makes the export in memory, opens it with its passphrase and compares it with the vault.
// Only then does it give the export to w.
func (k encryptedKind) writeChecked(
	ctx context.Context, w io.Writer, key format.Key, source vault.Contents,
) (format.Losses, error) {
	var files []*hashedData
	if k.carriesFiles {
		files = hashAsRead(&source)
	}
	var export pieces
	losses, err := k.write(ctx, format.NewOutput(ctx, &export), key, &source)
	if err != nil {
		return losses, err
	}
	runtime.GC() // the page has no room for both the writer's copy of the files and the reader's
	back, err := format.OpenWhole(ctx, k.format, export.source(), key)
	if kind := vault.KindOf(err); kind == vault.Cancelled || kind == vault.OutOfMemory {
		return losses, err
	}
	if err != nil {
		return losses, fault.Failed("export-does-not-open", fault.NoteOf(err).Code)
	}

	names := k.lacking(&source, back)
	if k.carriesFiles {
		exact := vault.Contents{Files: exactValues(&source)}
		files = append(files, hashAsRead(&exact)...)
		wanted := slices.Concat(source.Files, exact.Files)
		names = append(names, filesLacking(ctx, wanted, files, back, losses.Incomplete == nil)...)
	}
	for _, name := range names {
		losses.Add(fault.Note("export-item-differs", name))
		losses.Incomplete = fault.Failed("export-differs")
	}
	progress.Report(ctx, progress.Write, 0, 0)
	return losses, cmp.Or(ctx.Err(), export.writeTo(w))
}

// hashedData remembers the hash of a file that has been read whole.
type hashedData struct {
	vault.Data
	sum []byte
}

func (h *hashedData) Copy(ctx context.Context, w io.Writer) error {
	hash := sha256.New()
	err := h.Data.Copy(ctx, io.MultiWriter(w, hash))
	if err == nil {
		h.sum = hash.Sum(nil)
	}
	return err
}

// hashAsRead gives contents a list of files of its own, each of which is hashed as it is read.
func hashAsRead(contents *vault.Contents) (hashed []*hashedData) {
	contents.Files = slices.Clone(contents.Files)
	for i, file := range contents.Files {
		hashed = append(hashed, &hashedData{Data: file.Data})
		contents.Files[i].Data = hashed[i]
	}
	return hashed
}

// filesLacking names the files that back does not have. If the writer has
// told of files that it left out, those that it did not read are not expected.
func filesLacking(
	ctx context.Context, files []vault.File, hashed []*hashedData, back *vault.Contents, expectsAll bool,
) (names []string) {
	isBack := map[string]bool{}
	for _, file := range hashAsRead(back) {
		if file.Copy(ctx, io.Discard) == nil {
			isBack[string(file.sum)] = true
		}
	}
	for i, file := range hashed {
		if file.sum == nil && expectsAll {
			_ = file.Copy(ctx, io.Discard) // a file that cannot be read now has no hash, and so counts as lacking
		}
		if (file.sum != nil || expectsAll) && !isBack[string(file.sum)] {
			names = append(names, files[i].Path)
		}
	}
	return names
}
