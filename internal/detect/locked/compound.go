package locked

import (
	"encoding/binary"
	"slices"
	"unicode/utf16"
)

const compoundMagic = "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"

// A compound file (MS-CFB) is a small file system, which Office uses. This reads only the start of each stream.
type compound struct {
	file       *candidate
	header     []byte
	sectorSize int64
	entries    [][]byte // of its directory; the first is the root
}

// Places in the header, and in an entry of the directory.
const (
	compoundHeaderSize = 512
	sectorShiftAt      = 30
	directoryAt        = 48
	moreFATsAt         = 68
	firstFATsAt        = 76
	firstFATs          = 109

	entrySize     = 128
	nameSizeAt    = 64
	leftAt        = 68
	rightAt       = 72
	childAt       = 76
	firstSectorAt = 116
	streamSizeAt  = 120
)

const (
	endOfChain = 0xfffffffe
	// A stream smaller than miniCutoff lies in small sectors, inside the root's stream.
	miniCutoff     = 4096
	miniSectorSize = 64
	// mostSteps bounds the sectors that are followed, since a damaged chain may be a loop.
	mostSteps = 256
)

func number(data []byte, at int) uint32 {
	if len(data) < at+4 {
		return endOfChain
	}
	return binary.LittleEndian.Uint32(data[at:])
}

func openCompound(c *candidate) *compound {
	header := c.read(0, compoundHeaderSize)
	if len(header) < compoundHeaderSize {
		return nil
	}
	shift := binary.LittleEndian.Uint16(header[sectorShiftAt:])
	if shift != 9 && shift != 12 {
		return nil
	}
	f := &compound{file: c, header: header, sectorSize: 1 << shift}
	sector := number(header, directoryAt)
	for step := 0; step < mostSteps && sector < endOfChain; step++ {
		f.entries = slices.AppendSeq(f.entries, slices.Chunk(f.read(sector, 0, f.sectorSize), entrySize))
		sector = f.next(sector)
	}
	return f
}

func (f *compound) read(sector uint32, offset, size int64) []byte {
	return f.file.read((int64(sector)+1)*f.sectorSize+offset, size)
}

func (f *compound) numberIn(sector uint32, index int64) uint32 {
	return number(f.read(sector, 4*index, 4), 0)
}

// next returns the sector that follows another in its chain.
func (f *compound) next(sector uint32) uint32 {
	perSector := f.sectorSize / 4
	return f.numberIn(f.fatSector(int64(sector)/perSector), int64(sector)%perSector)
}

// fatSector returns the place of one sector of the table of chains. The header lists only the first of them.
func (f *compound) fatSector(index int64) uint32 {
	if index < firstFATs {
		return number(f.header, firstFATsAt+4*int(index))
	}
	index -= firstFATs
	perList := f.sectorSize/4 - 1 // the last number leads to the next list
	if index/perList > mostSteps {
		return endOfChain
	}
	list := number(f.header, moreFATsAt)
	for range index / perList {
		list = f.numberIn(list, perList)
	}
	return f.numberIn(list, index%perList)
}

func (f *compound) entry(index uint32) []byte {
	if int64(index) >= int64(len(f.entries)) || len(f.entries[index]) < entrySize {
		return nil
	}
	return f.entries[index]
}

// find returns the entry of a stream at the top. Deeper ones belong to documents that are embedded in this one.
func (f *compound) find(name string) []byte {
	pending := []uint32{number(f.entry(0), childAt)}
	for step := 0; step < len(pending) && step <= 2*len(f.entries); step++ {
		entry := f.entry(pending[step])
		if entry == nil {
			continue
		}
		if nameOfEntry(entry) == name {
			return entry
		}
		pending = append(pending, number(entry, leftAt), number(entry, rightAt))
	}
	return nil
}

func nameOfEntry(entry []byte) string {
	var units []uint16
	for at := 0; at < nameSizeAt && entry[at]|entry[at+1] != 0; at += 2 {
		units = append(units, binary.LittleEndian.Uint16(entry[at:]))
	}
	return string(utf16.Decode(units))
}

func (f *compound) has(name string) bool { return f.find(name) != nil }

// start returns the first bytes of a stream, or nothing.
func (f *compound) start(name string) []byte {
	entry := f.find(name)
	if entry == nil {
		return nil
	}
	first := number(entry, firstSectorAt)
	if number(entry, streamSizeAt) >= miniCutoff {
		return f.read(first, 0, miniSectorSize)
	}
	offset := int64(first) * miniSectorSize
	if offset/f.sectorSize > mostSteps {
		return nil
	}
	sector := number(f.entry(0), firstSectorAt)
	for range offset / f.sectorSize {
		sector = f.next(sector)
	}
	return f.read(sector, offset%f.sectorSize, miniSectorSize)
}
