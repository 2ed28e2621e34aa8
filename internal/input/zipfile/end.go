package zipfile

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
)

const (
	endSize     = 22
	end64Size   = 56
	locatorSize = 20
)

// An end is the record that closes an archive, and says where its directory is.
type end struct {
	at, next     int64 // where it starts, with its ZIP64 records, and what follows its comment
	volume       int64 // which holds this record, from 0
	firstVolume  int64 // in which the directory starts
	count        int64
	size, offset int64 // of the directory
}

// shift is how much further on the directory lies than the record says.
func (e end) shift() int64 { return e.at - e.size - e.offset }

// number reads an unsigned number of 2, 4 or 8 bytes. It is capped, so that a sum of a few cannot overflow.
func number(data []byte, at, size int) int64 {
	var whole [8]byte
	copy(whole[:], data[at:at+size])
	return int64(min(binary.LittleEndian.Uint64(whole[:]), math.MaxInt64/8))
}

// lastEnd looks near the file's end first, because few archives have a comment.
func lastEnd(file *io.SectionReader) (end, error) {
	for _, reach := range []int64{endSize, 1 << 10, 65 << 10} {
		from := max(file.Size()-reach, 0)
		tail, err := takeAt(file, from, int(file.Size()-from))
		if err != nil {
			return end{}, err
		}
		tail = tail[:max(len(tail)-endSize+len(endMagic), 0)]
		if at := bytes.LastIndex(tail, []byte(endMagic)); at >= 0 {
			return readEnd(file, from+int64(at))
		}
	}
	return end{}, ErrMalformed
}

func readEnd(file *io.SectionReader, at int64) (end, error) {
	record, err := takeAt(file, at, endSize)
	if err != nil {
		return end{}, err
	}
	e := end{at: at, next: at + endSize + number(record, 20, 2)}
	if e.next > file.Size() {
		return end{}, ErrMalformed
	}
	e.volume = number(record, 4, 2)
	e.firstVolume = number(record, 6, 2)
	e.count = number(record, 10, 2)
	e.size = number(record, 12, 4)
	e.offset = number(record, 16, 4)
	return e, e.readZIP64(file)
}

// readZIP64 takes the wider numbers, where the archive has them.
func (e *end) readZIP64(file *io.SectionReader) error {
	locator, err := takeAt(file, e.at-locatorSize, locatorSize)
	if err != nil || !hasMagic(locator, locatorMagic) {
		return unlessMalformed(err)
	}
	// The stated place is wrong after a stub or a volume, so the usual place comes first.
	for _, at := range []int64{e.at - locatorSize - end64Size, number(locator, 8, 8)} {
		record, err := takeAt(file, at, end64Size)
		if unlessMalformed(err) != nil {
			return err
		}
		if hasMagic(record, end64Magic) {
			e.at = at
			e.volume = max(number(locator, 16, 4)-1, 0)
			e.firstVolume = number(record, 20, 4)
			e.count = number(record, 32, 8)
			e.size = number(record, 40, 8)
			e.offset = number(record, 48, 8)
			break
		}
	}
	return nil
}

func unlessMalformed(err error) error {
	if errors.Is(err, ErrMalformed) {
		return nil
	}
	return err
}

// readFirst returns the first directory that fits the members before it, or nil.
func readFirst(file *io.SectionReader) *Directory {
	const step, furthest, mostTried = 64 << 10, 64 << 20, 64
	start := afterSizedMembers(file)
	window := make([]byte, step+len(endMagic)-1)
	tried := 0
	for from := start; from < min(file.Size(), start+furthest); from += step {
		n, _ := file.ReadAt(window, from) // what cannot be read has no directory
		for at := 0; tried < mostTried; at++ {
			ahead := bytes.Index(window[at:n], []byte(endMagic))
			if ahead < 0 {
				break
			}
			at += ahead
			tried++
			// The offsets of a ZIP that is stored inside this one count from another place.
			if e, err := readEnd(file, from+int64(at)); err == nil && e.shift() == 0 {
				return ifItFits(readDirectory(file, e, 0))
			}
		}
	}
	return nil
}

func ifItFits(d *Directory, err error) *Directory {
	if err != nil || len(d.Entries) == 0 || !d.Fits() {
		return nil
	}
	return d
}

// afterSizedMembers passes over the members whose own headers say how long they are.
func afterSizedMembers(file *io.SectionReader) int64 {
	head, _ := takeAt(file, 0, 2*len(SplitMagic)) // a shorter file has no member
	at := FirstHeader(head)
	for {
		entry := ReadLocal(file, at)
		if entry == nil {
			return at
		}
		at = entry.Start + int64(entry.CompressedSize64)
		if descriptor, _ := takeAt(file, at, len(DescriptorMagic)); hasMagic(descriptor, DescriptorMagic) {
			at += int64(entry.DescriptorSize())
		}
	}
}
