package dvault

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/chunked"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// recordSize is a table record's size without its path.
const recordSize = 2 + 4*8

var errTableInvalid = errors.New("not a table of contents")

type opened struct {
	*locked
	pages chunked.Stream
	cache pageCache
}

func (o *opened) read(ctx context.Context) (*vault.Contents, error) {
	contents := &vault.Contents{}
	if err := o.readVariables(ctx, contents); vault.KindOf(err) == vault.Damaged {
		contents.Damage = append(contents.Damage, fault.Note("dvault-variables-lost"))
	} else if err != nil {
		return nil, err
	}

	tablePage := (o.tableOffset - headerSize) / o.storedPageSize()
	misaligned := (o.tableOffset-headerSize)%o.storedPageSize() != 0
	trailing := (o.file.Size - headerSize) % o.storedPageSize()
	streamEnd := min(tablePage, o.pageCount())
	var err error
	switch {
	case misaligned || tablePage < 1:
		streamEnd = o.pageCount()
		err = errTableInvalid
	case tablePage == 1 && o.tableOffset == o.file.Size: // a new vault
		return contents, nil
	case tablePage >= o.pageCount():
		contents.Damage = append(contents.Damage, fault.Note("cut-short", o.file.Name))
		err = errTableInvalid
	default:
		err = o.readTable(ctx, contents, tablePage)
	}

	// The zeros that end a longer table read as an empty one, so that too needs a second look.
	if errors.Is(err, errTableInvalid) || len(contents.Files) == 0 && (err == nil || vault.KindOf(err) == vault.Damaged) {
		if page, files := o.findTable(ctx); files != nil && !o.pages.Repairer.Allowed {
			return nil, fault.Damaged("header-damaged", o.file.Name)
		} else if files != nil {
			o.pages.Repairer.Patch(o.file, tableOffsetAt, binary.LittleEndian.AppendUint64(nil, uint64(o.page(page).Offset)))
			contents.Files, err = files, nil
			contents.Damage = slices.DeleteFunc(contents.Damage, func(note vault.Note) bool { return note.Code == "cut-short" })
		}
	}

	switch {
	case errors.Is(err, errTableInvalid) || vault.KindOf(err) == vault.Damaged:
		contents.Damage = append(contents.Damage, fault.Note("dvault-table-lost", len(contents.Files)))
		if size := (streamEnd - 1) * o.pageSize; o.pages.Repairer.Allowed && size > 0 {
			contents.Files = append(contents.Files, vault.File{Path: "stream.bin", Size: size, Data: &extent{o, 0, size}})
			contents.Warnings = append(contents.Warnings, fault.Note("dvault-stream", "stream.bin"))
		}
	case err != nil:
		return nil, err
	case trailing > 0:
		contents.Warnings = append(contents.Warnings, fault.Note("trailing-bytes", o.file.Name, trailing))
	}
	return contents, nil
}

// findTable looks near the end of the file for a table that the header has lost.
// A stale table cannot pass, for it would not end in the last page.
func (o *opened) findTable(ctx context.Context) (int64, []vault.File) {
	const mostPages, mostBytes, mostTries = 4096, 64 << 20, 8
	last := o.pageCount() - 1
	tries := 0
	for page := last; page >= max(1, last-min(mostPages, mostBytes/o.pageSize)) && tries < mostTries; page-- {
		plain, err := o.cachedPage(ctx, page)
		if err != nil {
			break
		}
		if count := int64(format.LittleEndian(plain).Uint(4)); count == 0 || count > (last+1-page)*o.pageSize/recordSize {
			continue
		}
		var found vault.Contents
		tries++
		if o.readTable(ctx, &found, page) == nil && len(found.Warnings) == 0 {
			return page, found.Files
		}
	}
	return 0, nil
}

// A tableReader parses records as their pages arrive, so that the table is never held whole.
type tableReader struct {
	*opened
	streamSize int64
	pending    []byte
	count      int64 // -1 until it is read
	files      []vault.File
	padding    int64
}

// readTable keeps the records that precede a damaged page, for they are authentic.
func (o *opened) readTable(ctx context.Context, contents *vault.Contents, tablePage int64) error {
	t := tableReader{opened: o, streamSize: (tablePage - 1) * o.pageSize, count: -1}
	err := o.pages.Walk(ctx, tablePage, o.pageCount(), true, func(b *chunked.Batch) error {
		if len(b.Gaps) == 0 {
			return t.feed(b.Plain, (o.pageCount()-tablePage)*o.pageSize)
		}
		if err := t.feed(b.Plain[:b.Gaps[0].Start], (o.pageCount()-tablePage)*o.pageSize); err != nil {
			return err
		}
		return fault.Damaged("right-but-changed", o.file.Name)
	})
	// The offset is not authenticated. Were it to point at a file's pages, they
	// would have to parse as a table that ends in the last page, padded with zeros.
	stale := t.padding >= o.pageSize
	switch {
	case errors.Is(err, errTableInvalid), stale && t.count == 0:
		return errTableInvalid
	case err == nil && int64(len(t.files)) != t.count:
		err = fault.Damaged("cut-short", o.file.Name)
		contents.Damage = append(contents.Damage, fault.NoteOf(err))
	case err == nil && stale:
		contents.Warnings = append(contents.Warnings, fault.Note("trailing-bytes", o.file.Name, t.padding/o.pageSize*o.storedPageSize()))
	}
	contents.Files = t.files
	return err
}

func (t *tableReader) feed(plain []byte, tableSize int64) error {
	t.pending = append(t.pending, plain...)
	c := format.LittleEndian(t.pending)
	if t.count < 0 && len(c.Rest) >= 4 {
		t.count = int64(c.Uint(4))
		if t.count > limit.Files && t.count <= tableSize/recordSize {
			return fault.TooLarge("too-many-files", limit.Files)
		}
		t.files = make([]vault.File, 0, min(t.count, tableSize/recordSize))
	}
	rest := c.Rest
	for int64(len(t.files)) < t.count {
		path := c.Sized(2)
		offset := c.Uint(8)
		size := c.Uint(8)
		_ = c.Uint(8)
		modified := c.Uint(8)
		if c.Short {
			break
		}
		if size > 0 && (size > uint64(t.streamSize) || offset > uint64(t.streamSize)-size) || len(path) == 0 {
			return errTableInvalid
		}
		file := vault.File{Path: string(path), Size: int64(size), Data: &extent{t.opened, int64(offset), int64(size)}}
		if modified > 0 && modified < 1<<47 {
			file.Modified = time.UnixMilli(int64(modified))
		}
		t.files = append(t.files, file)
		rest = c.Rest
	}
	if int64(len(t.files)) == t.count {
		if samePage := rest[:min(int64(len(rest)), max(t.pageRest(len(rest)), 0))]; len(bytes.Trim(samePage, "\x00")) > 0 {
			return errTableInvalid
		}
		t.padding = t.padding + int64(len(rest))
		rest = nil
	}
	t.pending = t.pending[:copy(t.pending, rest)]
	return nil
}

// pageRest returns how many of the unread bytes share a page with the last record.
func (t *tableReader) pageRest(unread int) int64 {
	if t.padding > 0 {
		return 0
	}
	return int64(unread) % t.pageSize
}
