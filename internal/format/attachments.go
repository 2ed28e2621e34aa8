package format

import (
	"bytes"
	"context"
	"io"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/text"
)

// Attach gives entry a file, and files it under attachments/TITLE/NAME.
func Attach(contents *vault.Contents, entry *vault.Entry, name string, content []byte) {
	AttachData(contents, entry, name, int64(len(content)), held(content))
}

// AttachData is Attach for a file that is read only when it is wanted.
func AttachData(contents *vault.Contents, entry *vault.Entry, name string, size int64, data vault.Data) {
	segment := func(s, otherwise string) string {
		if s == "" {
			return otherwise
		}
		return strings.NewReplacer("/", "_", `\`, "_").Replace(s)
	}
	folder := segment(text.Clip(entry.Title, longestCopiedTitle), "untitled")
	entry.Attachments = append(entry.Attachments, vault.Attachment{Name: name, File: len(contents.Files)})
	contents.Files = append(contents.Files, vault.File{
		Path:       "attachments/" + folder + "/" + segment(name, "attachment"),
		Size:       size,
		Data:       data,
		Unverified: entry.Unverified,
	})
}

// Holds reports whether file is an attachment with that content.
func Holds(file vault.File, content []byte) bool {
	data, isHeld := file.Data.(held)
	return isHeld && bytes.Equal(data, content)
}

// InMemory returns file as an input, if it was decrypted along with its vault. Otherwise it returns nil.
func InMemory(file vault.File) *input.File {
	if data, isHeld := file.Data.(held); isHeld {
		return input.FromBytes(file.Path, data)
	}
	return nil
}

// Held returns a file's content that is in memory.
func Held(content []byte) vault.Data { return held(content) }

// held is a file that was decrypted along with the rest of its vault.
type held []byte

func (h held) Copy(_ context.Context, w io.Writer) error {
	for piece := range slices.Chunk(h, 1<<20) {
		if _, err := w.Write(piece); err != nil {
			return err
		}
	}
	return nil
}

// AddUnattached lists those of an export's loose files that no entry has attached, in the order of their names.
func AddUnattached(contents *vault.Contents, files []*input.File) {
	isAttached := map[*input.File]bool{}
	for _, attached := range contents.Files {
		if file, isLoose := attached.Data.(*input.File); isLoose {
			isAttached[file] = true
		}
	}
	byName := func(a, b *input.File) int { return strings.Compare(a.Name, b.Name) }
	for _, file := range slices.SortedFunc(slices.Values(files), byName) {
		if !isAttached[file] {
			unnamed := vault.File{Path: "files/" + file.Base(), Size: file.Size, Data: file}
			contents.Files = append(contents.Files, unnamed)
		}
	}
}
