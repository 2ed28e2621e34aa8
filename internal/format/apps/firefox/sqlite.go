package firefox

import (
	"strings"

	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
)

const (
	sqliteMagic      = "SQLite format 3\x00"
	sqliteHeaderSize = 100

	interiorPage = 5
	leafPage     = 13
)

// A database is an SQLite file, read a page at a time. It knows only tables with row IDs, and text in UTF-8.
type database struct {
	file     *input.File
	pageSize uint64
	usable   uint64 // of each page
	tables   map[string]table
}

type table struct {
	root    uint64
	columns []string
}

// openDatabase reads the list of tables. After an error, it returns those that it has found.
func openDatabase(file *input.File) (*database, error) {
	const smallestUsable = 480
	d := &database{file: file, tables: map[string]table{}}
	header := format.BigEndian(file.Head())
	isSQLite := string(header.Bytes(uint64(len(sqliteMagic)))) == sqliteMagic
	if d.pageSize = header.Uint(2); d.pageSize == 1 {
		d.pageSize = 1 << 16
	}
	header.Bytes(2)
	reserved := header.Uint(1)
	if !isSQLite || d.pageSize&(d.pageSize-1) != 0 || d.pageSize < smallestUsable+reserved {
		return d, d.damaged()
	}
	d.usable = d.pageSize - reserved
	schema := table{root: 1, columns: []string{"type", "name", "tbl_name", "rootpage", "sql"}}
	err := d.walk(schema, budget.For(file.Name, file.Size), func(r row) {
		if r.text("type") == "table" {
			d.tables[strings.ToLower(r.text("name"))] = table{uint64(r.number("rootpage")), columnsIn(r.text("sql"))}
		}
	})
	return d, err
}

func (d *database) damaged() error { return fault.Damaged("firefox-database-damaged", d.file.Name) }

func (d *database) has(name string) bool { return d.tables[strings.ToLower(name)].root != 0 }

// rows visits every row of a table that can be read. It goes on past damage, and returns the first failure.
func (d *database) rows(name string, b *budget.Budget, visit func(row)) error {
	return d.walk(d.tables[strings.ToLower(name)], b, visit)
}

func (d *database) walk(t table, b *budget.Budget, visit func(row)) error {
	w := &walker{database: d, budget: b, isVisited: map[uint64]bool{}}
	for waiting := []uint64{t.root}; len(waiting) > 0 && b.Err() == nil; {
		last := len(waiting) - 1
		children, records := w.treePage(waiting[last])
		waiting = waiting[:last]
		for i := range children {
			waiting = append(waiting, children[len(children)-1-i])
		}
		for _, record := range records {
			if r, isSound := parseRecord(record, t.columns); isSound {
				visit(r)
			} else {
				w.fail(d.damaged())
			}
		}
	}
	return w.err
}

// A walker reads each page at most once, so a cycle ends.
type walker struct {
	*database
	budget    *budget.Budget
	isVisited map[uint64]bool
	err       error
}

func (w *walker) fail(err error) {
	if w.err == nil {
		w.err = err
	}
}

// page returns nil after a failure.
func (w *walker) page(number uint64) []byte {
	if number == 0 || number > uint64(w.file.Size)/w.pageSize || w.isVisited[number] {
		w.fail(w.damaged())
		return nil
	}
	w.isVisited[number] = true
	page := make([]byte, w.usable)
	if err := w.file.Fill(page, int64((number-1)*w.pageSize)); err != nil {
		w.fail(err)
		return nil
	}
	return page
}

// treePage returns the children of an interior page, or the records of a leaf.
func (w *walker) treePage(number uint64) (children []uint64, records [][]byte) {
	page := w.page(number)
	header := format.BigEndian(page)
	if number == 1 {
		header.Bytes(sqliteHeaderSize)
	}
	kind := header.Uint(1)
	header.Bytes(2) // the first free block
	count := header.Uint(2)
	header.Bytes(3) // where the cells start, and the free bytes among them
	var lastChild uint64
	switch kind {
	case interiorPage:
		lastChild = header.Uint(4)
	case leafPage:
	default:
		w.fail(w.damaged())
		return nil, nil
	}
	for range count {
		at := header.Uint(2)
		if header.Short || at == 0 || at >= w.usable {
			w.fail(w.damaged())
			continue
		}
		cell := format.BigEndian(page[at:])
		if kind == interiorPage {
			children = append(children, cell.Uint(4))
		} else if record := w.record(cell); record != nil {
			records = append(records, record)
		}
	}
	if kind == interiorPage {
		children = append(children, lastChild)
	}
	return children, records
}

// record joins a leaf's cell with the pages that it overflows into. It returns nil after a failure.
func (w *walker) record(cell *format.Cursor) []byte {
	size := varint(cell)
	varint(cell) // the row's ID
	if size == 0 || size > uint64(w.file.Size) {
		w.fail(w.damaged())
		return nil
	}
	if err := w.budget.Take(int64(size) + budget.Entry); err != nil {
		w.fail(err)
		return nil
	}
	record := cell.Bytes(w.sizeInCell(size))
	link := cell
	for uint64(len(record)) < size && !link.Short {
		next := format.BigEndian(w.page(link.Uint(4)))
		link = format.BigEndian(next.Bytes(4))
		link.Short = next.Short
		record = append(record, next.Bytes(min(size-uint64(len(record)), w.usable-4))...)
	}
	if uint64(len(record)) < size {
		w.fail(w.damaged())
		return nil
	}
	return record
}

// sizeInCell is SQLite's rule for how much of a record stays on its own page.
func (d *database) sizeInCell(size uint64) uint64 {
	most := d.usable - 35
	if size <= most {
		return size
	}
	least := (d.usable-12)*32/255 - 23
	if fitted := least + (size-least)%(d.usable-4); fitted <= most {
		return fitted
	}
	return least
}
