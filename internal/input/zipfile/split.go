package zipfile

import (
	"encoding/binary"
	"io"
	"math"
	"slices"
)

// CountVolumes returns how many volumes an archive says that it has, given its last one. It is 0 if that says nothing.
func CountVolumes(last *io.SectionReader) int64 {
	e, err := lastEnd(last)
	if err != nil {
		return 0
	}
	return e.volume + 1
}

// Unsplit is for the volumes of a split archive, laid end to end. Their directory counts each offset from the start of
// a volume. Unsplit returns where that directory lies, and another that makes one ordinary ZIP if it takes its place.
func Unsplit(joined *io.SectionReader, starts []int64) (at int64, directory []byte, err error) {
	last, err := lastEnd(joined)
	if err != nil {
		return 0, nil, err
	}
	if last.firstVolume >= int64(len(starts)) {
		return 0, nil, ErrMalformed
	}
	at = starts[last.firstVolume] + last.offset
	entries, err := readEntries(joined, at, last.count)
	if err != nil {
		return 0, nil, err
	}
	for _, entry := range entries {
		if entry.volume >= int64(len(starts)) {
			return 0, nil, ErrMalformed
		}
		directory = entry.appendRecord(directory, starts[entry.volume]+entry.header)
	}
	return at, appendEnd(directory, at, int64(len(entries))), nil
}

func appendNumbers(data []byte, size int, numbers ...int64) []byte {
	for _, each := range numbers {
		data = binary.LittleEndian.AppendUint64(data, uint64(each))[:len(data)+size]
	}
	return data
}

// appendRecord always uses ZIP64, because an offset in the whole may not fit where an offset in a volume did.
func (e *Entry) appendRecord(directory []byte, header int64) []byte {
	extra := appendNumbers(nil, 2, fieldZIP64, 3*8)
	extra = appendNumbers(extra, 8, int64(e.UncompressedSize64), int64(e.CompressedSize64), header)
	for id, field := range e.Fields() {
		if id != fieldZIP64 && len(extra)+4+len(field) <= math.MaxUint16 {
			extra = append(appendNumbers(extra, 2, id, int64(len(field))), field...)
		}
	}
	const sizesAt, attributesAt, offsetAt = 20, 36, 42
	const commentSize, volume = 0, 0
	record := appendNumbers(slices.Clone(e.record[:sizesAt]), 4, math.MaxUint32, math.MaxUint32)
	record = appendNumbers(record, 2, int64(len(e.storedName)), int64(len(extra)), commentSize, volume)
	record = append(record, e.record[attributesAt:offsetAt]...)
	record = appendNumbers(record, 4, math.MaxUint32)
	return append(directory, slices.Concat(record, []byte(e.storedName), extra)...)
}

func appendEnd(directory []byte, at, count int64) []byte {
	const version, volume, volumes, commentSize = 45, 0, 1, 0
	size := int64(len(directory))
	data := appendNumbers(append(directory, end64Magic...), 8, end64Size-12)
	data = appendNumbers(data, 2, version, version)
	data = appendNumbers(data, 4, volume, volume)
	data = appendNumbers(data, 8, count, count, size, at)

	data = appendNumbers(append(data, locatorMagic...), 4, volume)
	data = appendNumbers(data, 8, at+size)
	data = appendNumbers(data, 4, volumes)

	data = appendNumbers(append(data, endMagic...), 2, volume, volume, math.MaxUint16, math.MaxUint16)
	data = appendNumbers(data, 4, math.MaxUint32, math.MaxUint32)
	return appendNumbers(data, 2, commentSize)
}
