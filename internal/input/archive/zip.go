package archive

import (
	"archive/zip"
	"cmp"
	"compress/bzip2"
	"compress/flate"
	"context"
	"io"
	"io/fs"
	"strings"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/input/lzma"
	"rescate/internal/input/zipfile"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
)

const methodBzip2 = 12

// unpackerFor knows each compression that can be read. A member that is only stored needs none.
func unpackerFor(method uint16, size int64) (unpack func(io.Reader) io.Reader, isKnown bool) {
	switch method {
	case zip.Deflate:
		return func(packed io.Reader) io.Reader { return flate.NewReader(packed) }, true
	case methodBzip2:
		return bzip2.NewReader, true
	case lzma.ZIPMethod:
		// The listing has paid for the member's size, and its dictionary is no larger.
		allowance := &lzma.Allowance{Budget: budget.PaidFor()}
		return func(packed io.Reader) io.Reader { return lzma.OpenZIP(packed, size, allowance) }, true
	}
	return nil, method == zip.Store
}

func (l *listing) readZIP(ctx context.Context) error {
	watched := &watch{ctx: ctx, file: l.file}
	entries, err := zipfile.List(watched.section())
	if err != nil {
		return cmp.Or(l.walkZIP(ctx, watched), watched.fatal)
	}
	for _, entry := range entries {
		if err := l.addZIPMember(ctx, entry); err != nil {
			return err
		}
	}
	return nil
}

// walkZIP lists an archive whose directory is lost.
func (l *listing) walkZIP(ctx context.Context, watched *watch) (err error) {
	isComplete := zipfile.Walk(watched.section(), func(entry *zipfile.Entry) bool {
		if entry.UncompressedSize64 == 0 && entry.Start+int64(entry.CompressedSize64) > l.file.Size() {
			entry.UncompressedSize64 = entry.CompressedSize64 // its sizes are lost, and it must not pass for empty
		}
		err = l.addZIPMember(ctx, entry)
		return err == nil
	})
	if isComplete {
		l.Damage = append(l.Damage, fault.Note("archive-list-lost", l.name))
	} else {
		l.noteLostEnd()
	}
	return err
}

func (l *listing) addZIPMember(ctx context.Context, entry *zipfile.Entry) error {
	const longestLink = 4 << 10
	stored := strings.ReplaceAll(entry.Name, `\`, "/")
	name, size := cleanName(stored), int64(entry.UncompressedSize64)
	if err := l.admit(name); err != nil {
		return err
	}
	if size == 0 && strings.HasSuffix(stored, "/") {
		l.folders = append(l.folders, name)
		return nil
	}
	// Members may share their data, so what is read counts too.
	if err := l.payForContent(max(size, min(int64(entry.CompressedSize64), l.file.Size()))); err != nil {
		return err
	}
	data := l.zipMember(name, entry)
	var target strings.Builder
	if entry.Mode()&fs.ModeSymlink != 0 && size <= longestLink && data.Copy(ctx, &target) == nil {
		l.addLink(name, target.String())
		return nil
	}
	l.Files = append(l.Files, vault.File{Path: name, Size: size, Modified: entry.Modified, Data: data})
	return nil
}

func (l *listing) zipMember(name string, entry *zipfile.Entry) *member {
	size := int64(entry.UncompressedSize64)
	unpack, isKnown := unpackerFor(entry.Method, size)
	switch {
	case entry.Flags&input.ZIPEncrypted != 0:
		return refused(name, size, fault.Unsupported("archive-file-locked", name, l.name))
	case !isKnown:
		return refused(name, size, fault.Unsupported("archive-file-unsupported", name, l.name))
	}
	m := &member{name: name, size: size, unpack: unpack, inflater: &l.inflater, crc: entry.CRC32, hasCRC: true}
	file := l.file
	m.stored = func() (*io.SectionReader, error) {
		watched := &watch{ctx: context.Background(), file: file}
		start, isKnown := entry.DataStart(watched.section())
		if !isKnown || watched.fatal != nil {
			return nil, m.failure(watched.fatal)
		}
		return io.NewSectionReader(file, start, int64(entry.CompressedSize64)), nil
	}
	return m
}
