package input

import (
	"bytes"
	"strings"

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
	case at(0, "PK\x03\x04", "PK\x05\x06", "\x1f\x8b\x08"):
		return fault.Unsupported("archive-without-vault", name)
	case at(0, finderMagic):
		return fault.Unsupported("is-finder-file", name)
	case at(0, "FORDAN\x01\x00"):
		return fault.Unsupported("is-fordan-sec", name)
	case at(0, "HBEGIN:oc_encryption_module"):
		return fault.Unsupported("is-nextcloud", name)
	case isOpenPGP(head):
		return fault.Unsupported("is-other-encryption", name, "OpenPGP", "GnuPG (gpg --decrypt)")
	}
	for _, other := range otherArchives {
		if at(0, other.magic) {
			return fault.Unsupported("is-other-archive", name, other.name, other.opener)
		}
	}
	for _, other := range otherEncryption {
		if at(0, other.magic) {
			return fault.Unsupported("is-other-encryption", name, other.name, other.opener)
		}
	}
	return nil
}

// An otherFormat is one that Rescate can only name, with the program that opens it.
type otherFormat struct{ magic, name, opener string }

var otherArchives = []otherFormat{
	{"7z\xbc\xaf", "7z", "7-Zip"},
	{"Rar!", "RAR", "7-Zip"},
	{"\xfd7zXZ", "xz", "7-Zip"},
	{"\x28\xb5\x2f\xfd", "Zstandard", "zstd"},
	{"BZh9", "bzip2", "7-Zip"},
}

var otherEncryption = []otherFormat{
	{"Salted__", "OpenSSL", "openssl enc -d"},
	{"U2FsdGVkX1", "OpenSSL", "openssl enc -d -a"},
	{"-----BEGIN PGP MESSAGE", "OpenPGP", "GnuPG (gpg --decrypt)"},
	{"LUKS\xba\xbe", "LUKS", "cryptsetup"},
	{"PWS3", "Password Safe", "Password Safe"},
	{"$ANSIBLE_VAULT", "Ansible Vault", "ansible-vault view"},
}

// isOpenPGP knows the packets that start an encrypted message. They have no magic, so it checks several fields.
func isOpenPGP(head []byte) bool {
	const shortest = 16
	if len(head) < shortest {
		return false
	}
	const (
		ciphers  = "\x01\x02\x03\x04\x07\x08\x09\x0a\x0b\x0c\x0d"
		s2ks     = "\x00\x01\x03\x04"
		keyTypes = "\x01\x10\x12\x19"
	)
	isOneOf := func(b byte, values string) bool { return strings.IndexByte(values, b) >= 0 }
	body := head[2:]
	if head[0] == 0x85 || head[0] == 0xc1 && head[1] >= 192 { // the length has two bytes
		body = head[3:]
	}
	version := body[0]
	isToPassphrase := isOneOf(head[0], "\x8c\xc3")
	isToPublicKey := isOneOf(head[0], "\x84\x85\xc1")
	switch {
	case isToPassphrase && version == 4:
		return isOneOf(body[1], ciphers) && isOneOf(body[2], s2ks)
	case isToPassphrase && version == 5:
		return isOneOf(body[1], ciphers) && isOneOf(body[3], s2ks)
	case isToPassphrase && version == 6:
		return isOneOf(body[2], ciphers) && isOneOf(body[5], s2ks)
	}
	return isToPublicKey && version == 3 && isOneOf(body[9], keyTypes)
}
