package zip

import (
	"archive/zip"
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/input/lzma"
	"rescate/internal/input/zipfile"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

const (
	flagEncrypted  = input.ZIPEncrypted
	flagDescriptor = zipfile.FlagDescriptor
	flagStrong     = 1 << 6

	methodBzip2 = 12
	methodAES   = 99
)

// A member is one file of an archive. Nothing that is said of it here is authenticated.
type member struct {
	archive       *input.File
	name          string
	isFolder      bool
	modified      time.Time
	flags, method uint16
	start, stored int64 // where its data lies, and how long that is
	size          int64
	crc           uint32
	hasCRC        bool
	checkByte     byte // of the legacy cipher
	keySize       int  // 0 unless it has AES
}

func newMember(archive *input.File, header *zipfile.Entry) *member {
	m := &member{archive: archive, flags: header.Flags, method: header.Method, start: header.Start}
	m.modified = header.Modified
	m.stored = int64(min(header.CompressedSize64, math.MaxInt64/limit.ContentExpansion))
	m.size = int64(min(header.UncompressedSize64, math.MaxInt64/2))
	m.crc, m.hasCRC = header.CRC32, true
	m.checkByte = byte(header.CRC32 >> 24)
	if m.flags&flagDescriptor != 0 {
		m.checkByte = byte(header.DOSTime >> 8)
	}
	m.name = strings.ReplaceAll(header.Name, `\`, "/")
	if m.size == 0 {
		m.name, m.isFolder = strings.CutSuffix(m.name, "/")
	}
	m.readExtraFields(header)
	return m
}

func (m *member) readExtraFields(header *zipfile.Entry) {
	const winZipAES, withNoCRC = 0x9901, 2
	for id, stored := range header.Fields() {
		field := format.LittleEndian(stored)
		if id != winZipAES || m.method != methodAES {
			continue
		}
		m.hasCRC = field.Uint(2) != withNoCRC
		field.Bytes(2)
		if strength := int(field.Uint(1)); strength >= 1 && strength <= 3 {
			m.keySize = 8 + 8*strength
			m.method = uint16(field.Uint(2))
		}
	}
}

func (m *member) isEncrypted() bool { return m.flags&flagEncrypted != 0 || m.keySize > 0 }

func (m *member) cipherName() string {
	if m.keySize == 0 {
		return "ZipCrypto"
	}
	return fmt.Sprintf("AES-%d-CTR, HMAC-SHA-1", 8*m.keySize)
}

var otherMethods = map[uint16]string{9: "Deflate64", 93: "Zstandard", 95: "xz", 98: "PPMd"}

// refusal says why the member cannot be read with any passphrase.
func (m *member) refusal() error {
	switch {
	case m.flags&flagStrong != 0:
		return fault.Unsupported("zip-feature", m.name, "PKWARE Strong Encryption")
	case !slices.Contains([]uint16{zip.Store, zip.Deflate, methodBzip2, lzma.ZIPMethod}, m.method):
		return fault.Unsupported("zip-feature", m.name, cmp.Or(otherMethods[m.method], fmt.Sprint("method ", m.method)))
	case m.size > limit.LargestContent(min(m.stored, m.archive.Size)):
		return fault.TooLarge("zip-expands", m.name, limit.ContentExpansion)
	}
	return nil
}

// directoryOf reads the archive's list of members, unless unwrapping has read it already.
func directoryOf(file *input.File) (*zipfile.Directory, error) {
	if file.Directory != nil {
		return file.Directory, nil
	}
	return zipfile.Read(file.Stream())
}

func fromDirectory(file *input.File, directory *zipfile.Directory) (members []*member, err error) {
	var stored int64
	for _, entry := range directory.Entries {
		m := newMember(file, entry)
		members = append(members, m)
		stored += min(m.stored, file.Size)
	}
	if stored > 2*file.Size { // they overlap, as in an archive that is made to fill a disk
		return nil, zipfile.ErrMalformed
	}
	return members, nil
}

// fromLocalHeaders walks an archive that has lost its directory, as far as it goes.
func fromLocalHeaders(file *input.File) (members []*member) {
	zipfile.Walk(file.Stream(), func(header *zipfile.Entry) bool {
		members = append(members, newMember(file, header))
		return len(members) < limit.Files
	})
	return members
}
