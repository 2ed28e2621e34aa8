package credential

import (
	"bytes"
	"slices"
	"sort"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// A KeyFile is one to try, and how it differs from the one given.
type KeyFile struct {
	Content []byte
	Changes []vault.Note
}

// KeyFileNearMisses returns what a key file may have been before an editor or a transfer changed it.
func KeyFileNearMisses(given []byte) []KeyFile {
	const longestEdited = 16 << 20
	if len(given) > longestEdited {
		return nil
	}
	files := []KeyFile{{Content: given}}
	// Each kind of change is also made on top of the earlier kinds, because an editor makes several at once.
	vary := func(change func([]byte) []byte, note vault.Note, from []KeyFile) {
		for _, file := range from {
			changed := change(file.Content)
			if !slices.ContainsFunc(files, func(other KeyFile) bool { return bytes.Equal(other.Content, changed) }) {
				files = append(files, KeyFile{changed, append(slices.Clip(file.Changes), note)})
			}
		}
	}
	before := files
	vary(withLF, fault.Note("slip-key-line-ends", "LF"), before)
	vary(withCRLF, fault.Note("slip-key-line-ends", "CRLF"), before)
	before = files
	vary(withoutLastLineEnd, fault.Note("slip-key-line-end-removed"), before)
	vary(ending("\n"), fault.Note("slip-key-line-end-added", "LF"), before)
	vary(ending("\r\n"), fault.Note("slip-key-line-end-added", "CRLF"), before)
	if bytes.HasPrefix(given, byteOrderMark) {
		vary(func(b []byte) []byte { return b[len(byteOrderMark):] }, fault.Note("slip-key-mark-removed"), files)
	} else {
		vary(func(b []byte) []byte { return slices.Concat(byteOrderMark, b) }, fault.Note("slip-key-mark-added"), files)
	}
	sort.SliceStable(files, func(i, j int) bool { return len(files[i].Changes) < len(files[j].Changes) })
	return files[1:]
}

var byteOrderMark = []byte("\ufeff")

func withLF(file []byte) []byte { return bytes.ReplaceAll(file, []byte("\r\n"), []byte("\n")) }

func withCRLF(file []byte) []byte {
	return bytes.ReplaceAll(withLF(file), []byte("\n"), []byte("\r\n"))
}

func withoutLastLineEnd(file []byte) []byte {
	return bytes.TrimSuffix(bytes.TrimSuffix(file, []byte("\n")), []byte("\r"))
}

func ending(lineEnd string) func([]byte) []byte {
	return func(file []byte) []byte { return slices.Concat(file, []byte(lineEnd)) }
}
