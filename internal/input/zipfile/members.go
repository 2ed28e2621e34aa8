package zipfile

import (
	"bytes"
	"io"
	"slices"
)

// List returns the members in an archive's directory, and reads nothing else. So it is quick, and damage among the
// members does not stop it. The archive must start at the file's first byte. Use [Entry.DataStart] instead of Start.
func List(file *io.SectionReader) ([]*Entry, error) {
	last, err := lastEnd(file)
	if err != nil {
		return nil, err
	}
	if last.shift() != 0 { // this end belongs to a ZIP that is stored inside the archive
		return nil, ErrMalformed
	}
	entries, err := readEntries(file, last.offset, last.count)
	next := last.offset
	for i := len(entries) - 1; i >= 0; i-- {
		entries[i].next = next
		next = entries[i].header
	}
	return entries, err
}

// ListsItsStart reports whether a file ends with a directory that places a member at the file's first byte.
func ListsItsStart(file *io.SectionReader) bool {
	entries, err := List(file)
	return err == nil && slices.ContainsFunc(entries, func(e *Entry) bool { return e.header == 0 })
}

// DataStart returns where the data of a member from [List] or [Walk] lies. If the member's own header cannot be read,
// the answer is a guess, which the member's CRC must confirm.
func (e *Entry) DataStart(file *io.SectionReader) (start int64, isKnown bool) {
	if e.Start > 0 {
		return e.Start, true
	}
	if own := ReadLocal(file, e.header); own != nil {
		return own.Start, true
	}
	start = e.next - int64(e.CompressedSize64)
	return start, start > e.header && e.Flags&FlagDescriptor == 0
}

// Walk visits the members of an archive by their own headers, without its directory, until visit returns false.
// It reports whether it came to the directory's start. Otherwise there may have been more members.
func Walk(file *io.SectionReader, visit func(*Entry) bool) (isComplete bool) {
	head, _ := takeAt(file, 0, 2*len(SplitMagic)) // a shorter file has no member
	at := FirstHeader(head)
	for {
		entry := ReadLocal(file, at)
		if entry == nil {
			return isDirectoryAt(file, at)
		}
		at = entry.Start + int64(entry.CompressedSize64)
		if entry.Flags&FlagDescriptor != 0 {
			at = entry.ReadDescriptor(file)
		}
		if !visit(entry) {
			return false
		}
	}
}

// isDirectoryAt also asks the end record, because the directory's first bytes may be lost.
func isDirectoryAt(file *io.SectionReader, at int64) bool {
	if mark, err := takeAt(file, at, len(centralMagic)); err == nil && hasMagic(mark, centralMagic) {
		return true
	}
	last, err := lastEnd(file)
	return err == nil && last.shift() == 0 && last.offset == at
}

// ReadDescriptor looks for the sizes that follow a member's data, and returns their end. They state their own distance.
func (e *Entry) ReadDescriptor(file *io.SectionReader) (end int64) {
	const step = 64 << 10
	size, width := e.DescriptorSize(), e.SizeWidth()
	window := make([]byte, step+size)
	for from := e.Start; from < file.Size(); from += step {
		n, _ := file.ReadAt(window, from) // what cannot be read has no descriptor
		for at := 0; at+size <= n; at++ {
			ahead := bytes.Index(window[at:n-size+len(DescriptorMagic)], []byte(DescriptorMagic))
			if ahead < 0 {
				break
			}
			at += ahead
			end = from + int64(at)
			if number(window, at+8, width) == end-e.Start {
				e.CRC32 = uint32(number(window, at+4, 4))
				e.CompressedSize64 = uint64(end - e.Start)
				e.UncompressedSize64 = uint64(number(window, at+8+width, width))
				return end + int64(size)
			}
		}
	}
	e.CompressedSize64 = uint64(file.Size()-e.Start) + 1 // it is cut short
	return file.Size()
}
