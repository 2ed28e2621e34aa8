package input

import (
	"bytes"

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
		return fault.Unsupported("is-empty-kit", file.Name)
	case bytes.Contains(plain, []byte("<!doctype html")), bytes.Contains(plain, []byte("<html")):
		return fault.Unsupported("is-web-page", file.Name)
	case isText(plain):
		return fault.Unsupported("is-text", file.Name)
	}
	return fault.Unsupported("not-a-vault", file.Name)
}

func signature(name string, head []byte) error {
	at := func(offset int, magics ...string) bool {
		for _, magic := range magics {
			if len(head) > offset && bytes.HasPrefix(head[offset:], []byte(magic)) {
				return true
			}
		}
		return false
	}
	switch {
	case at(0, "\xff\xd8\xff", "\x89PNG", "GIF8", "II*\x00", "MM\x00*"), at(8, "WEBP", "heic", "avif"):
		return fault.Unsupported("is-picture", name)
	case at(0, "ID3\x03", "ID3\x04", "OggS", "RIFF", "fLaC", "\x1aE\xdf\xa3"), at(4, "ftyp"):
		return fault.Unsupported("is-media", name)
	case at(0, "%PDF", "\xd0\xcf\x11\xe0", "SQLite format 3"):
		return fault.Unsupported("is-document", name)
	case at(0, "\x7fELF", "MZ\x90\x00", "\xcf\xfa\xed\xfe"):
		return fault.Unsupported("is-program", name)
	case at(0, "L\x00\x00\x00\x01\x14\x02\x00", "book\x00\x00\x00\x00mark", "bplist00", "[InternetShortcut]"):
		return fault.Unsupported("is-shortcut", name)
	case at(0, "PK\x03\x04", "PK\x05\x06", "\x1f\x8b\x08"):
		return fault.Unsupported("archive-without-vault", name)
	case at(0, "7z\xbc\xaf", "Rar!", "\xfd7zXZ", "\x28\xb5\x2f\xfd", "BZh9"):
		return fault.Unsupported("is-other-archive", name)
	case at(0, "HBEGIN:oc_encryption_module"):
		return fault.Unsupported("is-nextcloud", name)
	case at(0, "Salted__", "-----BEGIN PGP", "LUKS\xba\xbe", "PWS3", "$ANSIBLE_VAULT"):
		return fault.Unsupported("is-other-encryption", name)
	}
	return nil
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
