package input

import (
	"archive/zip"
	"bytes"
	"compress/flate"
	"io"

	"rescate/internal/input/zipfile"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// unzipFromStart finds the members of a ZIP that has lost its directory. The error says what is damaged.
func (s *Set) unzipFromStart(file *File) ([]*File, error) {
	var entries []*zipfile.Entry
	isComplete := zipfile.Walk(file.Stream(), func(entry *zipfile.Entry) bool {
		entries = append(entries, entry)
		return len(entries) <= limit.Files && budget.Entry*int64(len(entries)) <= file.Budget().Left()
	})
	if entries == nil {
		return nil, archiveError(file.Name, nil)
	}
	last := entries[len(entries)-1]
	if err := shortenIfCut(file, last); err != nil {
		return nil, err
	}
	if err := payForListing(file, &zipfile.Directory{Entries: entries}); err != nil {
		return nil, err
	}
	members := s.plainMembers(file, entries)
	switch {
	case !file.IsPlainArchive:
		return members, archiveError(file.Name, nil)
	case isComplete:
		return members, fault.Damaged("archive-list-lost", file.Name)
	}
	file.LostFiles = fault.Damaged("archive-end-lost", file.Name, last.Name)
	return members, file.LostFiles
}

// shortenIfCut gives a member the sizes of what is left of it, so that its format can salvage that.
func shortenIfCut(archive *File, entry *zipfile.Entry) error {
	left := archive.Size - entry.Start
	if entry.CompressedSize64 <= uint64(left) || entry.Flags&ZIPEncrypted != 0 {
		return nil
	}
	entry.CompressedSize64 = uint64(left)
	if entry.Method != zip.Deflate {
		return nil
	}
	plain := flate.NewReader(buffered(io.NewSectionReader(archive, entry.Start, left)))
	most := min(largestExpansion(left), archive.Budget().Left()+1)
	size, _ := io.Copy(io.Discard, io.LimitReader(plain, most)) // it ends at the cut
	entry.UncompressedSize64 = uint64(size)
	return archive.Budget().Spend(size)
}

// HasLostStart reports whether the file is a ZIP that was known only by its directory.
func (f *File) HasLostStart() bool { return f.Directory != nil && !zipfile.IsStart(f.Head()) }

// isZIPWithLostStart looks at the end of only a few files. One changed byte at the start is left for a repair.
func (s *Set) isZIPWithLostStart(file *File) bool {
	head := file.Head()
	if !s.areFew(len(s.Files)) || len(head) < len(zipfile.LocalMagic) {
		return false
	}
	hasHalfOfMagic := string(head[:2]) == zipfile.LocalMagic[:2] || string(head[2:4]) == zipfile.LocalMagic[2:]
	return !hasHalfOfMagic && file.AffordsACloseLook(1) && zipfile.ListsItsStart(file.Stream())
}

// withoutAddedCRs undoes a change from LF to CRLF in a ZIP, or else returns the file as it is.
// Every member must then lie where the directory says, which holds only if the right CRs have gone.
func (s *Set) withoutAddedCRs(file *File, among int) *File {
	if !s.areFew(among) || file.isPart || file.Size > limit.CloseLookSize || !zipfile.IsStart(file.Head()) {
		return file
	}
	lf, crlf := []byte("\n"), []byte("\r\n")
	hasBareLF := func(data []byte) bool { return bytes.Count(data, lf) > bytes.Count(data, crlf) }
	if hasBareLF(file.Head()) || !file.AffordsACloseLook(2) {
		return file
	}
	start, err := file.Prefix(64 << 10)
	if err != nil || hasBareLF(start) || zipfile.IsWhole(file.Stream()) {
		return file
	}
	data, err := file.ReadAll()
	if err != nil {
		return file
	}
	restored := FromBytes(file.Name, bytes.ReplaceAll(data, crlf, lf)).Stream()
	if !zipfile.IsWhole(restored) {
		return file
	}
	return assembled(file, restored, &Assembly{Pieces: []*File{file}, HadAddedCRs: true})
}
