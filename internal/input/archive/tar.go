package archive

import (
	"archive/tar"
	"bufio"
	"compress/gzip"
	"context"
	"io"
	"math"
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/progress"
)

const tarBlock = 512

func isTar(head []byte) bool {
	const magicAt = 257
	return len(head) >= tarBlock && strings.HasPrefix(string(head[magicAt:]), "ustar")
}

// A tarStream is a tar as it is read from its start, which knows how far it has come.
type tarStream interface {
	io.Reader
	position() int64
}

// seekable lets the reader skip the content of a tar that is not compressed.
type seekable struct{ *io.SectionReader }

func (s seekable) position() int64 {
	at, _ := s.Seek(0, io.SeekCurrent) // this cannot fail
	return at
}

// readTar goes on after damage. From then on it does not stop at an end, which may be that of a tar inside this one.
func (l *listing) readTar(ctx context.Context) error {
	watched := &watch{ctx: ctx, file: l.file}
	stream := seekable{watched.section()}
	hasGap := false
	for {
		start := stream.position()
		isComplete, err := l.listTar(stream, l.file)
		if err != nil || isComplete && !hasGap {
			return err
		}
		if !stream.seekHeader(max(stream.position(), start+1)) {
			if !isComplete {
				l.noteLostEnd()
			}
			return watched.fatal
		}
		if !hasGap {
			hasGap = true
			l.Damage = append(l.Damage, fault.Note("archive-part-lost", l.name))
		}
	}
}

// seekHeader moves to the first block, from an offset on, that can be read and looks like a header.
func (s seekable) seekHeader(from int64) (isFound bool) {
	block := make([]byte, tarBlock)
	for at := roundUp(from, tarBlock); at+tarBlock <= s.Size(); {
		_, err := s.ReadAt(block, at)
		switch {
		case isFatal(err):
			return false
		case err != nil:
			at = roundUp(at+1, blockSize)
		case isTar(block):
			_, _ = s.Seek(at, io.SeekStart) // this cannot fail
			return true
		default:
			at += tarBlock
		}
	}
	return false
}

func roundUp(n, step int64) int64 { return (n + step - 1) / step * step }

// unpacking pays for each byte that comes out of a gzip, so that a bomb ends while it is being listed.
type unpacking struct {
	io.Reader
	listing *listing
	count   int64
}

func (u *unpacking) position() int64 { return u.count }

func (u *unpacking) Read(p []byte) (int, error) {
	n, err := u.Reader.Read(p)
	u.count += int64(n)
	if err := u.listing.payForContent(int64(n)); err != nil {
		return 0, err
	}
	return n, err
}

func (l *listing) readTarGzip(ctx context.Context) error {
	file := l.file
	watched := &watch{ctx: ctx, file: file}
	counter := progress.NewMeter(ctx, progress.Scan, file.Size()).Count(io.Discard)
	first, err := gunzip(io.TeeReader(watched.section(), counter))
	if err != nil {
		l.noteLostEnd()
		return watched.fatal
	}
	again := func() (io.Reader, error) { return gunzip(io.NewSectionReader(file, 0, file.Size())) }
	stream := &unpacking{Reader: first, listing: l}
	isComplete, err := l.listTar(stream, l.inflater.ReaderAt(l.name, again))
	if err != nil {
		return err
	}
	if !isComplete {
		l.noteLostEnd()
	}

	// A tar has no checksum for its files, and gzip's comes at the very end.
	_, err = io.Copy(io.Discard, stream)
	switch {
	case isFatal(err):
		return err
	case err == nil, err == gzip.ErrHeader: //nolint:errorlint // other bytes follow a gzip that has passed its check
	case fault.IsWorded(err), err == io.ErrUnexpectedEOF: //nolint:errorlint // what precedes a hole or a cut is right
		if isComplete {
			l.Damage = append(l.Damage, fault.Note("archive-list-lost", l.name))
		}
	default:
		l.Damage = append(l.Damage, fault.Note("archive-unverified", l.name))
		MarkUnverified(&l.Contents)
	}
	return nil
}

func gunzip(packed io.Reader) (io.Reader, error) {
	return gzip.NewReader(bufio.NewReaderSize(packed, blockSize))
}

// listTar reads the headers from stream. The files then read their content from the same offsets in content.
func (l *listing) listTar(stream tarStream, content io.ReaderAt) (isComplete bool, err error) {
	reader := tar.NewReader(stream)
	byName := map[string]*member{}
	end := stream.position() // of the latest member
	for {
		header, err := reader.Next()
		if isFatal(err) {
			return false, err
		}
		if err != nil {
			// The reader also takes a cut between two members for the end. A true end has a block of zeros.
			return err == io.EOF && stream.position() >= end+tarBlock, nil
		}
		start := stream.position()
		end = start
		if header.Typeflag == tar.TypeReg && !isSparse(header) {
			end += min(header.Size, math.MaxInt64/4)
		}
		stored := func() (*io.SectionReader, error) { return io.NewSectionReader(content, start, header.Size), nil }
		if err := l.addTarMember(header, stored, byName); err != nil {
			return false, err
		}
	}
}

func (l *listing) addTarMember(
	header *tar.Header, stored func() (*io.SectionReader, error), byName map[string]*member,
) error {
	if header.Typeflag == tar.TypeXGlobalHeader { // a comment on the archive, and no member
		return nil
	}
	name := cleanName(header.Name)
	if err := l.admit(name); err != nil {
		return err
	}
	if err := l.budget.Take(int64(len(header.Linkname))); err != nil {
		return err
	}
	data := &member{name: name, size: header.Size, stored: stored}
	original := byName[cleanName(header.Linkname)]
	switch header.Typeflag {
	case tar.TypeDir:
		l.folders = append(l.folders, name)
		return nil
	case tar.TypeChar, tar.TypeBlock, tar.TypeFifo:
		l.addEntry("device", name)
		return nil
	case tar.TypeSymlink, tar.TypeLink:
		if header.Typeflag == tar.TypeSymlink || original == nil {
			l.addLink(name, header.Linkname)
			return nil
		}
		// A hard link is a second name of an earlier file.
		data = &member{name: name, size: original.size, stored: original.stored}
		if err := l.payForContent(data.size); err != nil {
			return err
		}
	default:
		if isSparse(header) || header.Typeflag != tar.TypeReg && header.Typeflag != tar.TypeCont {
			data = refused(name, header.Size, fault.Unsupported("archive-file-unsupported", name, l.name))
		}
	}
	byName[name] = data
	l.Files = append(l.Files, vault.File{Path: name, Size: data.size, Modified: header.ModTime, Data: data})
	return nil
}

// isSparse holds for a file whose runs of zeros are left out, so that its content is not one range.
func isSparse(header *tar.Header) bool {
	for key := range header.PAXRecords {
		if strings.HasPrefix(key, "GNU.sparse.") {
			return true
		}
	}
	return header.Typeflag == tar.TypeGNUSparse
}
