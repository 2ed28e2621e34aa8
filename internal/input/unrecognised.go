package input

import (
	"bytes"
	"strings"

	"rescate/internal/input/container"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// Explain says what a file that no format knows is instead.
func Explain(file *File) error {
	if err := file.ReadHead(); err != nil {
		return err
	}
	head := file.Head()
	if known := signature(file.Name, head); known != nil {
		return known
	}
	plain := bytes.ToLower(bytes.TrimSpace(text.Decode(head)))
	switch {
	case file.Size == 0:
		return fault.Damaged("empty-file", file.Name)
	case len(bytes.Trim(head, "\x00")) == 0:
		if allZeros(file) {
			return fault.Damaged("all-zeros", file.Name)
		}
		return fault.Damaged("starts-with-zeros", file.Name)
	case container.IsPage(head):
		return explainPage(file)
	case bytes.Contains(plain, []byte("<!doctype html")), bytes.Contains(plain, []byte("<html")):
		return fault.Unsupported("is-web-page", file.Name)
	case bytes.HasPrefix(plain, []byte("-----begin pgp message")):
		return fault.Unsupported("is-signed-message", file.Name)
	case isText(plain):
		return fault.Unsupported("is-text", file.Name)
	}
	return fault.Unsupported("not-a-vault", file.Name)
}

// IsOfficeDocument reports whether a ZIP is a file of Microsoft Office or LibreOffice.
func (s *Set) IsOfficeDocument(file *File) bool {
	return s.Named(file.Name+"/[Content_Types].xml") != nil || s.Named(file.Name+"/META-INF/manifest.xml") != nil
}

func explainPage(file *File) error {
	packed, _ := container.Read(file, file.Size) // unpackKit reports a failure
	if packed != nil && packed.HasVaultsBeside() {
		return fault.Unsupported("vaults-beside-page", file.Name)
	}
	return fault.Unsupported("is-empty-kit", file.Name)
}

// HasLongBase64 reports whether data holds a word that is long enough to be ciphertext.
func HasLongBase64(data []byte) bool {
	const long = 40
	isNoLetter := func(r rune) bool { return !strings.ContainsRune(text.Base64Standard+`\`, r) }
	for word := range bytes.FieldsFuncSeq(data, isNoLetter) {
		if len(word) >= long {
			return true
		}
	}
	return false
}

// isText allows for a last character that the head cuts in two.
func isText(head []byte) bool { return text.LongestRun(head, len(head)) >= max(len(head)-3, 1) }

func allZeros(file *File) bool {
	const sample = 1 << 20
	data, err := file.Prefix(sample)
	return err == nil && len(bytes.Trim(data, "\x00")) == 0
}

// LooksEncrypted reports whether head could be random bytes, perhaps with a
// zeroed stretch after the first few. It is all that marks a headerless vault.
func LooksEncrypted(head []byte) bool {
	if signature("", head) != nil {
		return false
	}
	if hole := bytes.Index(head, make([]byte, 8)); hole >= 0 {
		head = head[:hole]
	}
	var counts [256]int
	high, pairs := 0, 0
	for _, b := range head {
		pairs += counts[b]
		counts[b]++
		high += int(b >> 7)
	}
	// Random bytes make n²/512 equal pairs. Text and most binary files make many times that.
	n := len(head)
	repeatsLittle := pairs <= n*n/256+24
	return n >= 28 && high > 0 && repeatsLittle && !isText(head)
}

// LooksPlain reports whether a file is text, or of some kind that is known not to be encrypted.
func (f *File) LooksPlain() bool {
	return f.Size > 0 && (isText(text.Decode(f.Head())) || signature(f.Name, f.Head()) != nil)
}

// IsBareText reports whether a file is text, and no wrapping around something else.
func (f *File) IsBareText() bool { return isText(f.Head()) && !f.IsWrapped() }
