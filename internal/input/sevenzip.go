package input

import (
	"encoding/binary"
	"hash/crc32"
	"io"
	"math"
	"path"
	"strings"
)

// SevenZipMagic starts every 7z.
const SevenZipMagic = "7z\xbc\xaf\x27\x1c"

// SevenZipStartSize is the length of a 7z's start. Its offsets count from there.
const SevenZipStartSize = 32

// A SevenZipStart says where the header of a 7z lies. The archive ends with that header.
type SevenZipStart struct {
	HeaderAt, End int64
	HeaderCRC     uint32
	IsSound       bool // it passes its own CRC
}

// ParseSevenZipStart returns the zero value for a head that is too short.
func ParseSevenZipStart(head []byte) (start SevenZipStart) {
	if len(head) < SevenZipStartSize {
		return start
	}
	const largest = math.MaxInt64 / 4 // so that no sum overflows
	order := binary.LittleEndian
	start.HeaderAt = SevenZipStartSize + int64(min(order.Uint64(head[12:]), largest))
	start.End = start.HeaderAt + int64(min(order.Uint64(head[20:]), largest))
	start.HeaderCRC = order.Uint32(head[28:])
	start.IsSound = crc32.ChecksumIEEE(head[12:SevenZipStartSize]) == order.Uint32(head[8:])
	return start
}

func (v *volumes) areOfSevenZip() bool {
	switch first := v.numbered[1]; {
	case v.IsSplit:
		return false
	case first != nil:
		return first.StartsWith(SevenZipMagic)
	}
	return strings.EqualFold(path.Ext(v.Stem), ".7z")
}

// joinSevenZip takes volumes until it has the size that the first one states. Any later ones are of an older archive.
func (v *volumes) joinSevenZip() *File {
	var start SevenZipStart
	if first := v.numbered[1]; first != nil {
		start = ParseSevenZipStart(first.Head())
	}
	count := v.highest()
	var size int64
	for number := 1; start.IsSound && v.numbered[number] != nil; number++ {
		size += v.numbered[number].Size
		if size >= start.End {
			count = number
			break
		}
	}
	data, assembly := v.chain(count, SevenZipMagic)
	if start.IsSound && data.size < start.End && assembly.Missing == nil {
		data = v.withShortOnesFilled(count, assembly)
	}
	mayGoOn := v.isFull(count) || v.numbered[count].Size == v.usualSize()
	if start.IsSound && data.size < start.End && mayGoOn {
		assembly.Missing = append(assembly.Missing, v.Name(count+1))
	}
	if count == 1 && assembly.Missing == nil {
		return nil // it is whole by itself
	}
	return assembled(assembly.Pieces[0], data.whole(), assembly)
}

// withShortOnesFilled fills up with zeros each volume before the last that is shorter than the others.
// It lists those as missing. All that follows them is then in its right place.
func (v *volumes) withShortOnesFilled(count int, assembly *Assembly) *chain {
	filled := &chain{}
	usualSize := v.usualSize()
	for i, piece := range assembly.Pieces {
		filled.add(piece.Stream())
		if lacking := usualSize - piece.Size; lacking > 0 && i+1 < count {
			filled.add(io.NewSectionReader(blank(""), 0, lacking))
			assembly.Missing = append(assembly.Missing, v.Name(i+1))
		}
	}
	return filled
}
