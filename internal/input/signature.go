package input

import (
	"bytes"

	"rescate/internal/input/zipfile"
	"rescate/internal/outcome/fault"
)

// signature names a file by its first bytes, or returns nil.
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
	case zipfile.IsStart(head), at(0, "PK\x05\x06", "\x1f\x8b\x08"):
		return fault.Unsupported("archive-without-vault", name)
	case at(0, finderMagic):
		return fault.Unsupported("is-finder-file", name)
	}
	for _, other := range otherArchives {
		if at(0, other.magic) {
			return fault.Unsupported("is-other-archive", name, other.name, other.opener)
		}
	}
	return nil
}

// An otherFormat is one that Rescate can only name, with the program that opens it.
type otherFormat struct{ magic, name, opener string }

var otherArchives = []otherFormat{
	{"\xfd7zXZ", "xz", "7-Zip"},
	{"\x28\xb5\x2f\xfd", "Zstandard", "zstd"},
	{"BZh9", "bzip2", "7-Zip"},
}
