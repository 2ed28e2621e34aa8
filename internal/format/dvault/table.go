package dvault

import (
	"context"
	"encoding/binary"
	"errors"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/chunked"
	"rescate/internal/outcome/fault"
)

type opened struct {
	*locked
	pages chunked.Stream
	cache pageCache
}

func (o *opened) read(ctx context.Context) (*vault.Contents, error) {
	contents := &vault.Contents{}
	err := o.readVariables(ctx, contents)
	if vault.KindOf(err) == vault.Damaged {
		contents.Damage = append(contents.Damage, fault.Note("dvault-variables-lost"))
	} else if err != nil {
		return nil, err
	}
	isNew := o.tableOffset == o.page(1).Offset && o.tableOffset == o.file.Size
	if isNew {
		return contents, nil
	}

	t, err := o.locateTable(ctx)
	if err != nil {
		return nil, err
	}
	contents.Files = t.files
	if t.cut {
		contents.Damage = append(contents.Damage, fault.Note("cut-short", o.file.Name))
	}
	if t.lost {
		contents.Damage = append(contents.Damage, fault.Note("dvault-table-lost", len(t.files)))
		o.offerStream(contents)
		return contents, nil
	}
	partOfAPage := (o.file.Size - headerSize) % o.storedPageSize()
	for _, trailing := range []int64{t.stalePages * o.storedPageSize(), partOfAPage} {
		if trailing > 0 {
			contents.Warnings = append(contents.Warnings, fault.Note("trailing-bytes", o.file.Name, trailing))
		}
	}
	return contents, nil
}

// A table is as much of the table of contents as could be read.
type table struct {
	files      []vault.File
	lost       bool  // files are missing from it
	cut        bool  // it is lost because the vault ends too soon
	stalePages int64 // left after it by an earlier, longer table
}

// statedTablePage returns where the header puts the table, if that is the start of a page.
func (o *opened) statedTablePage() (page int64, valid bool) {
	page = (o.tableOffset - headerSize) / o.storedPageSize()
	return page, page >= 1 && o.page(page).Offset == o.tableOffset
}

// locateTable believes the header unless that yields no files, and then searches.
func (o *opened) locateTable(ctx context.Context) (table, error) {
	stated := table{lost: true}
	if page, valid := o.statedTablePage(); valid {
		var err error
		stated, err = o.readTable(ctx, page)
		if err != nil {
			return table{}, err
		}
	}
	// Even a table that is whole and empty needs the search: the zeros that end a longer one read as that.
	if len(stated.files) > 0 {
		return stated, nil
	}
	page, found := o.findTable(ctx)
	if found.files == nil {
		return stated, nil
	}
	if !o.pages.Repairer.Allowed {
		return table{}, fault.Damaged("header-damaged", o.file.Name)
	}
	offset := binary.LittleEndian.AppendUint64(nil, uint64(o.page(page).Offset))
	o.pages.Repairer.Patch(o.file, tableOffsetAt, offset)
	return found, nil
}

// offerStream gives all files' bytes as one, where their names and sizes are lost.
func (o *opened) offerStream(contents *vault.Contents) {
	const name = "stream.bin"
	end := o.pageCount()
	if page, valid := o.statedTablePage(); valid {
		end = min(page, end)
	}
	size := (end - 1) * o.pageSize
	if o.pages.Repairer.Allowed && size > 0 {
		contents.Files = append(contents.Files, vault.File{Path: name, Size: size, Data: &extent{o, 0, size}})
		contents.Warnings = append(contents.Warnings, fault.Note("dvault-stream", name))
	}
}

// findTable looks near the end of the file for a table that the header has lost.
// A stale table cannot pass, for it would not end in the last page.
func (o *opened) findTable(ctx context.Context) (page int64, found table) {
	const mostPages, mostBytes, mostTries = 4096, 64 << 20, 8
	last := o.pageCount() - 1
	first := max(1, last-min(mostPages, mostBytes/o.pageSize))
	tries := 0
	for page := last; page >= first && tries < mostTries; page-- {
		plain, err := o.cachedPage(ctx, page)
		if err != nil {
			break
		}
		count := int64(format.LittleEndian(plain).Uint(4))
		if count == 0 || count > o.mostRecordsFrom(page) {
			continue
		}
		tries++
		t, err := o.readTable(ctx, page)
		if err == nil && !t.lost && t.stalePages == 0 {
			return page, t
		}
	}
	return 0, table{}
}

func (o *opened) mostRecordsFrom(page int64) int64 {
	return (o.pageCount() - page) * o.pageSize / recordSize
}

// readTable keeps the records that precede a damaged page, for they are authentic.
//
// The header's offset is not authenticated. Were it to point at a file's pages,
// they would have to parse as a table that ends in the last page, padded with zeros.
func (o *opened) readTable(ctx context.Context, page int64) (table, error) {
	if page >= o.pageCount() {
		return table{lost: true, cut: true}, nil
	}
	r := tableReader{opened: o, streamSize: (page - 1) * o.pageSize, mostRecords: o.mostRecordsFrom(page), count: -1}
	err := o.pages.Walk(ctx, page, o.pageCount(), true, func(b *chunked.Batch) error {
		if len(b.Gaps) == 0 {
			return r.feed(b.Plain)
		}
		if err := r.feed(b.Plain[:b.Gaps[0].Start]); err != nil {
			return err
		}
		return fault.Damaged("right-but-changed", o.file.Name)
	})
	stalePages := r.padding / o.pageSize
	isOnlyZeros := r.count == 0 && stalePages > 0
	switch {
	case errors.Is(err, errTableInvalid), isOnlyZeros:
		return table{lost: true}, nil
	case vault.KindOf(err) == vault.Damaged:
		return table{files: r.files, lost: true}, nil
	case err != nil:
		return table{}, err
	case int64(len(r.files)) != r.count:
		return table{files: r.files, lost: true, cut: true}, nil
	}
	return table{files: r.files, stalePages: stalePages}, nil
}
