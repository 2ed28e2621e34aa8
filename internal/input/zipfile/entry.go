package zipfile

import (
	"archive/zip"
	"hash/crc32"
	"io"
	"iter"
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"rescate/internal/text"
)

const (
	// FlagDescriptor marks a member whose sizes follow its data.
	FlagDescriptor = 1 << 3

	localSize   = 30
	centralSize = 46

	fieldZIP64       = 0x0001
	fieldNTFS        = 0x000a
	fieldUnix        = 0x000d
	fieldTimes       = 0x5455
	fieldOldUnix     = 0x5855
	fieldUnicodePath = 0x7075
)

// An Entry is one member. Its Name is UTF-8, whatever the archive stores.
type Entry struct {
	zip.FileHeader
	// Start is where its data lies. It is the file's size if the member's own header is not there.
	Start int64
	// OtherName is the name in the member's own header, where the directory has another.
	OtherName string
	// DOSTime is the time of day, as it is stored.
	DOSTime uint16

	record     []byte // the fixed part of its record in the directory
	storedName string
	volume     int64
	header     int64 // where its own header lies
	next       int64 // where the next member, or the directory, starts; only List sets it
	agrees     bool  // with that header
}

func readEntry(records io.Reader) (*Entry, error) {
	record, err := take(records, centralSize)
	if err != nil {
		return nil, err
	}
	if !hasMagic(record, centralMagic) {
		return nil, ErrMalformed
	}
	nameSize, extraSize := number(record, 28, 2), number(record, 30, 2)
	rest, err := take(records, int(nameSize+extraSize+number(record, 32, 2)))
	if err != nil {
		return nil, err
	}
	e := newEntry(record[6:])
	e.record = record
	e.CreatorVersion = uint16(number(record, 4, 2))
	e.volume = number(record, 34, 2)
	e.ExternalAttrs = uint32(number(record, 38, 4))
	e.header = number(record, 42, 4)
	e.readNameAndFields(rest[:nameSize], rest[nameSize:][:extraSize])
	return e, nil
}

// ReadLocal returns the member whose own header lies at an offset, or nil.
func ReadLocal(file *io.SectionReader, at int64) *Entry {
	header, err := takeAt(file, at, localSize)
	if err != nil || !hasMagic(header, LocalMagic) {
		return nil
	}
	nameSize := number(header, 26, 2)
	rest, err := takeAt(file, at+localSize, int(nameSize+number(header, 28, 2)))
	if err != nil {
		return nil
	}
	e := newEntry(header[4:])
	e.Start = at + localSize + int64(len(rest))
	e.readNameAndFields(rest[:nameSize], rest[nameSize:])
	return e
}

// newEntry reads what both of a member's headers have.
func newEntry(common []byte) *Entry {
	e := &Entry{DOSTime: uint16(number(common, 6, 2))}
	e.Flags = uint16(number(common, 2, 2))
	e.Method = uint16(number(common, 4, 2))
	e.Modified = dosTime(int(number(common, 8, 2)), int(e.DOSTime))
	e.CRC32 = uint32(number(common, 10, 4))
	e.CompressedSize64 = uint64(number(common, 14, 4))
	e.UncompressedSize64 = uint64(number(common, 18, 4))
	return e
}

func dosTime(date, clock int) time.Time {
	return time.Date(1980+date>>9, time.Month(date>>5&15), date&31, clock>>11, clock>>5&63, clock&31*2, 0, time.UTC)
}

// Fields yields each extra field, with its identifier.
func (e *Entry) Fields() iter.Seq2[int64, []byte] {
	return func(yield func(int64, []byte) bool) {
		for rest := e.Extra; len(rest) >= 4; {
			end := 4 + int(number(rest, 2, 2))
			if end > len(rest) || !yield(number(rest, 0, 2), rest[4:end]) {
				return
			}
			rest = rest[end:]
		}
	}
}

func (e *Entry) readNameAndFields(name, extra []byte) {
	e.storedName = string(name)
	e.Name = text.CP437.UnlessUTF8(name)
	e.Extra = extra
	for id, field := range e.Fields() {
		switch {
		case id == fieldZIP64:
			e.readZIP64(field)
		case id == fieldUnicodePath && isUnicodePathOf(name, field):
			e.Name = string(field[5:])
		case id == fieldTimes && len(field) >= 5 && field[0]&1 != 0:
			e.Modified = time.Unix(number(field, 1, 4), 0).UTC()
		case (id == fieldUnix || id == fieldOldUnix) && len(field) >= 8:
			e.Modified = time.Unix(number(field, 4, 4), 0).UTC()
		case id == fieldNTFS && len(field) >= 32 && number(field, 4, 2) == 1:
			e.Modified = windowsTime(number(field, 8, 8))
		}
	}
}

// SizeWidth is the length of each size that follows a member's data. It needs the member's own header.
func (e *Entry) SizeWidth() int {
	for id := range e.Fields() {
		if id == fieldZIP64 {
			return 8
		}
	}
	return 4
}

// DescriptorSize is the length of those sizes, with their mark and the CRC.
func (e *Entry) DescriptorSize() int { return len(DescriptorMagic) + 4 + 2*e.SizeWidth() }

// isUnicodePathOf checks the CRC, because a program that renames a member may leave the field as it was.
func isUnicodePathOf(name, field []byte) bool {
	const version = 1
	isOfName := len(field) > 5 && field[0] == version && uint32(number(field, 1, 4)) == crc32.ChecksumIEEE(name)
	return isOfName && utf8.Valid(field[5:])
}

func windowsTime(ticks int64) time.Time {
	const ticksPerSecond, secondsBefore1970 = 10_000_000, 11_644_473_600
	return time.Unix(ticks/ticksPerSecond-secondsBefore1970, ticks%ticksPerSecond*100).UTC()
}

// readZIP64 replaces each number that was too large for its own place. The field holds only those.
func (e *Entry) readZIP64(field []byte) {
	widen := func(value, largest int64, size int) int64 {
		if value == largest && len(field) >= size {
			value = number(field, 0, size)
			field = field[size:]
		}
		return value
	}
	e.UncompressedSize64 = uint64(widen(int64(e.UncompressedSize64), math.MaxUint32, 8))
	e.CompressedSize64 = uint64(widen(int64(e.CompressedSize64), math.MaxUint32, 8))
	e.header = widen(e.header, math.MaxUint32, 8)
	e.volume = widen(e.volume, math.MaxUint16, 4)
}

// locate reads the member's own header, and compares it with the directory.
func (e *Entry) locate(file *io.SectionReader) error {
	const longestOtherName = 256
	e.Start = file.Size()
	wanted := min(int64(localSize+max(len(e.storedName), longestOtherName)), file.Size()-e.header)
	header, err := takeAt(file, e.header, int(max(wanted, localSize)))
	if err != nil || !hasMagic(header, LocalMagic) {
		return unlessMalformed(err)
	}
	nameSize := number(header, 26, 2)
	e.Start = e.header + localSize + nameSize + number(header, 28, 2)
	name := header[localSize:min(localSize+int(nameSize), len(header))]
	isSameName := int(nameSize) == len(e.storedName) && withSlashes(string(name)) == withSlashes(e.storedName)
	if !isSameName {
		e.OtherName = text.CP437.UnlessUTF8(name)
	}
	e.agrees = e.isSameSave(newEntry(header[4:]), isSameName)
	return nil
}

func withSlashes(name string) string { return strings.ReplaceAll(name, `\`, "/") }

// isSameSave passes over what the member's own header leaves open.
func (e *Entry) isSameSave(own *Entry, isSameName bool) bool {
	hasSize := own.CompressedSize64 != math.MaxUint32 && own.Flags&FlagDescriptor == 0
	if hasSize {
		return own.CompressedSize64 == e.CompressedSize64 && own.CRC32 == e.CRC32
	}
	hasNoSize := own.UncompressedSize64 == 0 || own.UncompressedSize64 == math.MaxUint32
	return isSameName && own.DOSTime == e.DOSTime && (hasNoSize || own.UncompressedSize64 == e.UncompressedSize64)
}
