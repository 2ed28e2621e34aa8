package input

import (
	"archive/zip"
	"bufio"
	"compress/flate"
	"compress/gzip"
	"context"
	"errors"
	"hash/crc32"
	"io"
	"strings"

	"rescate/core/vault"
	"rescate/internal/input/lzma"
	"rescate/internal/input/zipfile"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/progress"
)

// ZIPEncrypted is the flag of a ZIP's member that needs a password.
const ZIPEncrypted = 1 << 0

// unzip does not check the archive's checksums: a vault authenticates itself, and one that is
// damaged must still reach its format, to be repaired. What has a password is left to format zip.
func (s *Set) unzip(file *File) ([]*File, error) {
	if file.Assembly != nil && file.Assembly.Missing != nil {
		return nil, nil // format zip names the missing volumes
	}
	if err := file.PayForReading(); err != nil {
		return nil, err
	}
	directory, err := zipfile.Read(file.Stream())
	if errors.Is(err, zipfile.ErrMalformed) {
		return s.unzipFromStart(file)
	}
	if err != nil {
		return nil, archiveError(file.Name, err)
	}
	if err := payForListing(file, directory); err != nil {
		return nil, err
	}
	file.Directory = directory
	members := s.plainMembers(file, directory.Entries)
	if file.HasLostStart() {
		file.LostFiles = fault.Damaged("zip-start-lost", file.Name)
	}
	return members, file.LostFiles
}

// plainMembers returns the files that have no password, and notes whether those are all.
func (s *Set) plainMembers(file *File, entries []*zipfile.Entry) (members []*File) {
	file.IsPlainArchive = true
	for _, entry := range entries {
		if entry.Flags&ZIPEncrypted != 0 {
			file.IsPlainArchive = false
			continue
		}
		if strings.HasSuffix(entry.Name, "/") || strings.HasSuffix(entry.Name, `\`) {
			continue
		}
		members = append(members, s.zipMember(file, entry))
	}
	return members
}

// zipMember returns a file even where it cannot be read, so that whoever wants it is told why.
func (s *Set) zipMember(archive *File, entry *zipfile.Entry) *File {
	name := memberName(archive, entry.Name)
	member := &File{Source: vault.Source{Name: name}, Stored: entry.Name, listed: &entry.FileHeader}
	if err := whyUnreadable(archive, entry, name); err != nil {
		member.Size = max(int64(min(entry.CompressedSize64, uint64(archive.Size))), 1)
		member.Data = failing{err}
		return member
	}
	packed := io.NewSectionReader(archive, entry.Start, int64(entry.CompressedSize64))
	member.Size, member.Data = packed.Size(), packed
	if entry.Method != zip.Store {
		member.Size = int64(entry.UncompressedSize64)
		member.expandsTooMuch = member.Size > largestExpansion(packed.Size())
		open := func() (io.Reader, error) { return flate.NewReader(buffered(packed)), nil }
		if entry.Method == lzma.ZIPMethod {
			allowance := &lzma.Allowance{Budget: archive.Budget()}
			open = func() (io.Reader, error) { return lzma.OpenZIP(buffered(packed), member.Size, allowance), nil }
		}
		member.Data = s.inflaterFor(archive).ReaderAt(name, open)
	}
	return member
}

func whyUnreadable(archive *File, entry *zipfile.Entry, name string) error {
	switch {
	case entry.Start >= archive.Size || entry.CompressedSize64 > uint64(archive.Size):
		return archiveError(archive.Name, nil)
	case entry.Method != zip.Store && entry.Method != zip.Deflate && entry.Method != lzma.ZIPMethod:
		return fault.Unsupported("zip-method", archive.Name)
	case entry.UncompressedSize64 > max(limit.ExpansionFloor, entry.CompressedSize64*limit.ContentExpansion):
		return fault.TooLarge("expands-too-much", name, limit.Expansion)
	}
	return nil
}

// failing is data of which every read fails.
type failing struct{ err error }

func (f failing) ReadAt([]byte, int64) (int, error) { return 0, f.err }

// Copy writes the file to w, and fails if the ZIP that it came from has another checksum for it.
// That is all that guards a file which is not encrypted.
func (f *File) Copy(ctx context.Context, w io.Writer) error {
	sum := crc32.NewIEEE()
	counted := progress.NewMeter(progress.With(ctx, nil), progress.Read, f.Size).Count(w) // it sees a cancel
	if _, err := io.Copy(io.MultiWriter(counted, sum), buffered(f.Stream())); err != nil {
		return err
	}
	if f.listed != nil && sum.Sum32() != f.listed.CRC32 {
		return fault.Damaged("archive-damaged", f.Name)
	}
	return nil
}

// CheckArchiveSum fails if the ZIP or the kit that the file came from has another checksum for it.
// It reads nothing of any other file.
func (f *File) CheckArchiveSum(ctx context.Context) error {
	for each := f; each != nil; each = each.Wrapper {
		switch {
		case each.listed != nil:
			return each.Copy(ctx, io.Discard)
		case each.packed != nil:
			return each.packed.Check(ctx)
		case each.Assembly != nil:
			return checkArchiveSums(ctx, each.Assembly.Pieces)
		}
	}
	return nil
}

func checkArchiveSums(ctx context.Context, files []*File) error {
	for _, file := range files {
		if err := file.CheckArchiveSum(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (s *Set) gunzip(ctx context.Context, file *File) ([]*File, error) {
	open := func() (io.Reader, error) { return gzip.NewReader(buffered(file.Stream())) }
	stream, err := open()
	if err != nil {
		return nil, archiveError(file.Name, err)
	}
	head, err := io.ReadAll(io.LimitReader(stream, HeadSize))
	if err != nil && len(head) == 0 {
		return nil, archiveError(file.Name, err)
	}
	if len(head) == HeadSize && !s.isPromising(head) {
		return nil, nil
	}
	largest := largestExpansion(file.Size)
	// gzip does not state a size past 4 GiB, so count. What precedes a cut is kept.
	counter := progress.NewMeter(ctx, progress.Scan, 0).Count(io.Discard)
	rest, err := io.Copy(counter, io.LimitReader(stream, min(largest, file.Budget().Left()+1)))
	if err := file.Budget().Spend(rest); err != nil {
		return nil, err
	}
	if rest == largest {
		return nil, fault.TooLarge("expands-too-much", file.Name, limit.Expansion)
	}
	if err != nil {
		err = archiveError(file.Name, err)
	}
	name := trimExtension(file.Name, ".gz")
	inner := vault.Source{Name: name, Size: int64(len(head)) + rest, Data: s.inflaterFor(file).ReaderAt(name, open)}
	return []*File{{Source: inner}}, err
}

func largestExpansion(packed int64) int64 {
	return max(limit.ExpansionFloor, packed*limit.Expansion)
}

func buffered(section *io.SectionReader) io.Reader {
	fromStart := io.NewSectionReader(section, 0, section.Size())
	return bufio.NewReaderSize(fromStart, int(min(section.Size(), 128<<10)))
}

func archiveError(name string, err error) error {
	if fault.IsWorded(err) {
		return err
	}
	return fault.Damaged("archive-damaged", name)
}
