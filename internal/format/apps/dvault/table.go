package dvault

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/chunked"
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
		o.pages.Examine(ctx, o.pagesBegun())
		return contents, nil
	}
	contents.Warnings = append(contents.Warnings, format.TrailingBytes(o.file, o.page(t.endPage).Offset)...)
	o.pages.Examine(ctx, t.endPage)
	return contents, nil
}

// isNew reports whether the vault has never had a file, and so has no table.
// Bytes where that would be must be no page, and no whole number of wiped ones.
func (o *opened) isNew() bool {
	page := o.page(1)
	if o.tableOffset != page.Offset {
		return false
	}
	start := make([]byte, min(o.file.Size-page.Offset, nonceSize))
	if len(start) == 0 {
		return true
	}
	if err := o.file.Fill(start, page.Offset); err != nil {
		return false
	}
	m, _ := o.pages.Load(1)
	const byChance = 2 // bytes of a line end, say
	startsLikeAPage := len(start) > byChance && bytes.HasPrefix(page.Nonce, start)
	return !startsLikeAPage && (m.Cut || !m.ShowsItsDamage() && o.pageCount() != o.pagesBegun())
}

// A table is as much of the table of contents as could be read.
type table struct {
	files   []vault.File
	lost    bool  // files are missing from it
	cut     bool  // it is lost because the vault ends too soon
	endPage int64 // the page after it
}

// statedTablePage returns where the header puts the table, if that is the start of a page.
func (o *opened) statedTablePage() (page int64, valid bool) {
	page = (o.tableOffset - headerSize) / o.storedPageSize()
	return page, page >= 1 && o.page(page).Offset == o.tableOffset
}

// locateTable believes the header unless that yields no files, and then searches.
func (o *opened) locateTable(ctx context.Context) (table, error) {
	if o.isNew() {
		return table{endPage: 1}, nil
	}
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
// A stale table cannot pass, because it would not end in the last page.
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
		if err == nil && !t.lost && t.endPage == o.pageCount() {
			return page, t
		}
	}
	return 0, table{}
}

func (o *opened) mostRecordsFrom(page int64) int64 {
	return (o.pagesBegun() - page) * o.pageSize / recordSize
}

// readTable keeps the records that precede a damaged page, because they are authentic.
// It stops after the last record: later pages are left over from a longer table or file.
//
// The header's offset is not authenticated.
// If it pointed at a file's pages, those pages would have to parse as a table, padded with zeros.
func (o *opened) readTable(ctx context.Context, page int64) (table, error) {
	if page >= o.pagesBegun() {
		return table{lost: true, cut: true}, nil
	}
	r := tableReader{opened: o, streamSize: (page - 1) * o.pageSize, mostRecords: o.mostRecordsFrom(page), count: -1}
	err := o.pages.Walk(ctx, page, o.pagesBegun(), true, r.take)
	endPage := page + (r.size+o.pageSize-1)/o.pageSize
	switch {
	case errors.Is(err, errTableInvalid):
		return table{lost: true}, nil
	case errors.Is(err, errTableEnded) && r.count == 0 && o.isFollowedByAPage(endPage):
		return table{lost: true}, nil // more likely the start of a file of zeros
	case errors.Is(err, errTableEnded):
		return table{files: r.files, endPage: endPage}, nil
	case errors.Is(err, errTableDamaged):
		return table{files: r.files, lost: true, cut: endPage >= o.pageCount() && o.endsInACutPage()}, nil
	case err != nil:
		return table{}, err
	}
	return table{files: r.files, lost: true, cut: true}, nil
}

func (o *opened) isFollowedByAPage(endPage int64) bool {
	return endPage < o.pageCount() && o.hasItsNonce(endPage)
}

// endsInACutPage tells a file that has shrunk from one that has grown, whose last page is out of place.
func (o *opened) endsInACutPage() bool {
	return o.pagesBegun() > o.pageCount() && o.hasItsNonce(o.pageCount())
}

func (o *opened) hasItsNonce(index int64) bool {
	page := o.page(index)
	stored := make([]byte, nonceSize)
	return o.file.Fill(stored, page.Offset) == nil && bytes.Equal(stored, page.Nonce)
}
