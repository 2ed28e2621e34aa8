// Package documents locks files with a passphrase, as a plain ZIP inside age. The age program and any unzip program
// open the result. The ZIP is not compressed, so damage to one chunk of age costs only the files in that chunk.
package documents

import (
	"context"
	"io"
	"strings"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/format/apps/age"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/output/extract"
	"rescate/internal/text/safename"
	"rescate/internal/work/progress"
)

// Extension ends the name of a file of locked documents.
const Extension = ".zip.age"

// EmptyFolder returns what stands for an empty folder among the files.
func EmptyFolder(path string) vault.File { return vault.File{Path: path} }

func isFolder(file vault.File) bool { return file.Data == nil }

// Write streams files to w. It reads each file twice, because a file's checksum comes before its content.
// Tell the user of [Renames], and call the result saved only after [Check].
func Write(ctx context.Context, w io.Writer, passphrase string, files []vault.File) error {
	return write(ctx, w, passphrase, files, age.UsualWorkFactor)
}

func write(ctx context.Context, w io.Writer, passphrase string, files []vault.File, workFactor int) error {
	if len(files) == 0 {
		return fault.Usage("nothing-to-lock")
	}
	if len(files) > limit.Files {
		return fault.TooLarge("too-many-files", limit.Files)
	}
	names := storedNames(files)
	for _, name := range names {
		if err := input.CheckDepth(name, name); err != nil {
			return err
		}
	}
	sealed, err := age.Create(ctx, w, passphrase, workFactor)
	if err != nil {
		return err
	}
	meter := progress.NewMeter(ctx, progress.Encrypt, 2*extract.TotalSize(files))
	archive := &zipWriter{w: sealed, meter: meter, total: int64(len(files))}
	for i, file := range files {
		if err := archive.add(ctx, names[i], file); err != nil {
			return err
		}
	}
	if err := archive.close(); err != nil {
		return err
	}
	return sealed.Close()
}

// storedNames changes a name only if some system would refuse it, or would unpack two files to one place.
func storedNames(files []vault.File) []string {
	return safename.PlanExact(len(files), func(i int) string { return strings.TrimLeft(files[i].Path, "/") })
}

// Renames tells of each file that [Write] stores under another name.
func Renames(files []vault.File) (notes []vault.Note) {
	for i, name := range storedNames(files) {
		if name != strings.TrimLeft(files[i].Path, "/") {
			notes = append(notes, fault.Note("stored-as", files[i].Path, name))
		}
	}
	return notes
}

// Warnings returns what the owner should know of a new passphrase.
func Warnings(passphrase string) []vault.Note {
	const shortestUsual = 12
	if utf8.RuneCountInString(passphrase) < shortestUsual {
		return []vault.Note{fault.Note("new-passphrase-short", shortestUsual)}
	}
	return nil
}
