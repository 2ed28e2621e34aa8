// Package zipfile reads the structure of a ZIP: which members it has, and where their data lies.
// It serves plain archives and those with a password alike. Nothing that it reads is authenticated.
package zipfile

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"slices"
)

// The marks that a ZIP's records start with.
const (
	LocalMagic      = "PK\x03\x04"
	DescriptorMagic = "PK\x07\x08"
	// SplitMagic comes before the first member of an archive that was to have volumes, even if it needed only one.
	SplitMagic = DescriptorMagic

	olderSplitMagic = "PK00"
	centralMagic    = "PK\x01\x02"
	endMagic        = "PK\x05\x06"
	end64Magic      = "PK\x06\x06"
	locatorMagic    = "PK\x06\x07"
)

// ErrMalformed means that there is no directory that can be read. Any other error is the reader's own.
var ErrMalformed = errors.New("malformed ZIP")

// IsStart reports whether a file starts as a ZIP does.
func IsStart(head []byte) bool { return hasMagic(head, LocalMagic) || FirstHeader(head) > 0 }

// FirstHeader returns where the first member starts, in a file that starts as a ZIP does.
func FirstHeader(head []byte) int64 {
	if hasMagic(head, SplitMagic) || hasMagic(head, olderSplitMagic+LocalMagic) {
		return int64(len(SplitMagic))
	}
	return 0
}

func hasMagic(data []byte, magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }

// A Directory is an archive's list of members.
type Directory struct {
	Entries []*Entry
	// Start and End say which part of the file the archive takes.
	Start, End int64
	// HasOldTail is set where the file goes on after End, with what may be left of an older archive.
	HasOldTail bool
}

// Fits reports whether each member is where the directory says, and agrees with it.
func (d *Directory) Fits() bool {
	return !slices.ContainsFunc(d.Entries, func(e *Entry) bool { return !e.agrees })
}

// Read returns the directory at the file's end. If that does not fit the members, the archive
// may have been saved over a longer one. An earlier directory that does fit is then the right one.
func Read(file *io.SectionReader) (*Directory, error) {
	last, err := readLast(file)
	if err == nil && last.Fits() || err != nil && !errors.Is(err, ErrMalformed) {
		return last, err
	}
	if first := readFirst(file); first != nil && first.End < file.Size() && (err != nil || first.End != last.End) {
		first.HasOldTail = true
		return first, nil
	}
	return last, err
}

// IsWhole reports whether a file is a ZIP from its first byte on, and needs no other volume.
func IsWhole(file *io.SectionReader) bool {
	d, err := Read(file)
	return err == nil && d.Start == 0 && d.Fits()
}

// Find returns the directory of a ZIP that follows other data, such as a program that unpacks it, or else nil.
func Find(file *io.SectionReader) *Directory {
	d, err := readLast(file)
	if err != nil || !slices.ContainsFunc(d.Entries, func(e *Entry) bool { return e.header == d.Start && e.agrees }) {
		return nil
	}
	return d
}

func readLast(file *io.SectionReader) (*Directory, error) {
	last, err := lastEnd(file)
	if err != nil {
		return nil, err
	}
	// Offsets may count from the file's start, or from the archive's own.
	d, err := readDirectory(file, last, last.shift())
	if errors.Is(err, ErrMalformed) && last.shift() > 0 {
		return readDirectory(file, last, 0)
	}
	return d, err
}

// readDirectory adds shift to every offset.
func readDirectory(file *io.SectionReader, last end, shift int64) (*Directory, error) {
	entries, err := readEntries(file, last.offset+shift, last.count)
	if err != nil {
		return nil, err
	}
	d := &Directory{Entries: entries, Start: last.offset + shift, End: last.next}
	for _, entry := range entries {
		entry.header += shift
		if err := entry.locate(file); err != nil {
			return nil, err
		}
		d.Start = min(d.Start, entry.header)
	}
	if d.Start <= int64(len(SplitMagic)) {
		d.Start = 0
	}
	return d, nil
}

// readEntries compares only 16 bits of the count, because some writers let it wrap around.
func readEntries(file *io.SectionReader, at, count int64) (entries []*Entry, err error) {
	if at < 0 || at >= file.Size() {
		return nil, ErrMalformed
	}
	records := bufio.NewReader(io.NewSectionReader(file, at, file.Size()-at))
	for {
		entry, err := readEntry(records)
		switch {
		case errors.Is(err, ErrMalformed) && uint16(len(entries)) == uint16(count):
			return entries, nil
		case err != nil:
			return nil, err
		}
		entries = append(entries, entry)
	}
}

// take reads exactly size bytes.
func take(source io.Reader, size int) ([]byte, error) {
	data := make([]byte, size)
	_, err := io.ReadFull(source, data)
	if err == io.EOF || err == io.ErrUnexpectedEOF { // not errors.Is: a failure of the disk may wrap either
		return nil, ErrMalformed
	}
	return data, err
}

func takeAt(file *io.SectionReader, at int64, size int) ([]byte, error) {
	if at < 0 || at > file.Size()-int64(size) {
		return nil, ErrMalformed
	}
	return take(io.NewSectionReader(file, at, int64(size)), size)
}
