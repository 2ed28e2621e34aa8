package dvault

import (
	"bytes"
	"errors"
	"time"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/chunked"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// recordSize is a table record's size without its path.
const recordSize = 2 + 4*8

// These end the reading of a table.
var (
	errTableEnded   = errors.New("the table of contents is complete")
	errTableInvalid = errors.New("not a table of contents")
	errTableDamaged = errors.New("a page of the table of contents is damaged")
)

// A record is one file in the table of contents.
type record struct {
	path              []byte
	offset, size      uint64 // within the stream
	created, modified uint64 // Unix milliseconds
}

func takeRecord(c *format.Cursor) (r record) {
	r.path = c.Sized(2)
	r.offset = c.Uint(8)
	r.size = c.Uint(8)
	r.created = c.Uint(8)
	r.modified = c.Uint(8)
	return r
}

// A tableReader parses records as their pages arrive, so that the table is never held whole.
type tableReader struct {
	*opened
	streamSize  int64
	mostRecords int64 // that the rest of the vault has room for
	count       int64 // as the table states it; -1 until that is read
	files       []vault.File
	pending     []byte // the start of a record that goes on in the next page
	size        int64  // of the count and the records so far
}

// take reads up to the first gap. To salvage, it reads on through bytes that are only unverified.
func (t *tableReader) take(b *chunked.Batch) error {
	if len(b.Gaps) == 0 {
		return t.feed(b.Plain)
	}
	gap := b.Gaps[0]
	if err := t.feed(b.Plain[:gap.Start]); err != nil {
		return err
	}
	if gap.Unverified && t.pages.Repairer.Allowed {
		verified := len(t.files)
		_ = t.feed(b.Plain[gap.Start:gap.End]) // whatever stops it, the table is damaged
		for i := verified; i < len(t.files); i++ {
			t.files[i].Unverified = true
		}
	}
	return errTableDamaged
}

func (t *tableReader) feed(plain []byte) error {
	t.pending = append(t.pending, plain...)
	c := format.LittleEndian(t.pending)
	if t.count < 0 && len(c.Rest) >= 4 {
		t.count = int64(c.Uint(4))
		if t.count > limit.Files && t.count <= t.mostRecords {
			return fault.TooLarge("too-many-files", limit.Files)
		}
		t.files = make([]vault.File, 0, min(t.count, t.mostRecords))
	}
	unread := c.Rest
	for int64(len(t.files)) < t.count {
		r := takeRecord(c)
		if c.Short {
			break
		}
		if err := t.add(r); err != nil {
			return err
		}
		unread = c.Rest
	}
	t.size += int64(len(t.pending) - len(unread))
	if int64(len(t.files)) == t.count {
		return t.checkPadding(unread)
	}
	t.pending = append(t.pending[:0], unread...)
	return nil
}

func (t *tableReader) add(r record) error {
	const latestTime = 1 << 47 // about the year 6400
	streamSize := uint64(t.streamSize)
	isInStream := r.size == 0 || r.size <= streamSize && r.offset <= streamSize-r.size
	if !isInStream || len(r.path) == 0 {
		return errTableInvalid
	}
	size := int64(r.size)
	file := vault.File{Path: string(r.path), Size: size, Data: &extent{t.opened, int64(r.offset), size}}
	if r.modified > 0 && r.modified < latestTime {
		file.Modified = time.UnixMilli(int64(r.modified))
	}
	t.files = append(t.files, file)
	return nil
}

// checkPadding insists on zeros in the page of the last record.
func (t *tableReader) checkPadding(padding []byte) error {
	restOfPage := padding[:int64(len(padding))%t.pageSize]
	if len(bytes.Trim(restOfPage, "\x00")) > 0 {
		return errTableInvalid
	}
	return errTableEnded
}
