package sevenzip

import (
	"cmp"
	"path"
	"strings"
	"time"
	"unicode/utf16"

	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// A listing is what an archive's header says.
type listing struct {
	blocks  []*block
	members []member
}

// A member is a file or a folder. One that is empty has no block.
type member struct {
	part
	name       string
	modified   time.Time
	isFolder   bool
	isDeletion bool // it tells 7-Zip to delete a file of that name
}

func errHeader(file *input.File) error { return fault.Damaged("7z-header", file.Name) }

// parseListing reads a header that has been unpacked.
func parseListing(file *input.File, header []byte, b *budget.Budget) (*listing, error) {
	f := fields{format.LittleEndian(header), b}
	l := &listing{}
	f.expect(idHeader)
	if f.next(idArchiveProperties) {
		f.end()
	}
	if f.next(idStreams) {
		l.blocks = f.streams()
	}
	var parts []part
	for _, each := range l.blocks {
		parts = append(parts, each.parts...)
	}
	if f.next(idFiles) {
		l.members = f.members(parts)
	} else {
		f.require(len(parts) == 0)
	}
	f.expect(idEnd)
	if f.Short {
		return nil, cmp.Or(b.Err(), errHeader(file))
	}
	if len(l.members) > limit.Files {
		return nil, fault.TooLarge("too-many-files", limit.Files)
	}
	for i := range l.members {
		m := &l.members[i]
		m.name = cmp.Or(m.name, nameAfter(file))
		if err := input.CheckDepth(file.Name, m.name); err != nil {
			return nil, err
		}
	}
	return l, nil
}

func (f fields) members(parts []part) []member {
	members := make([]member, f.count(budget.Entry))
	properties := map[uint64]fields{}
	for id := f.number(); id != idEnd; id = f.number() {
		stored := f.Bytes(f.number())
		if id <= idModified {
			properties[id] = fields{format.LittleEndian(stored), f.budget}
		}
	}
	flags := func(id uint64, count int) []bool {
		if property, isThere := properties[id]; isThere {
			return property.bitmap(count)
		}
		return make([]bool, count)
	}

	var withoutData []*member
	for i, hasNoData := range flags(idHasNoData, len(members)) {
		switch {
		case hasNoData:
			withoutData = append(withoutData, &members[i])
		case len(parts) == 0:
			f.require(false)
		default:
			members[i].part, parts = parts[0], parts[1:]
		}
	}
	f.require(len(parts) == 0)
	isFile := flags(idIsEmptyFile, len(withoutData))
	isDeletion := flags(idIsDeletion, len(withoutData))
	for i, m := range withoutData {
		m.isFolder = !isFile[i]
		m.isDeletion = isDeletion[i]
	}
	if names, isThere := properties[idNames]; isThere {
		names.names(members)
	}
	if times, isThere := properties[idModified]; isThere {
		times.times(members)
	}
	for _, property := range properties {
		f.require(!property.Short)
	}
	return members
}

func (f fields) names(members []member) {
	f.expect(inThisHeader)
	var units []uint16
	for i := range members {
		units = units[:0]
		for unit := f.Uint(2); unit != 0; unit = f.Uint(2) {
			units = append(units, uint16(unit))
		}
		members[i].name = string(utf16.Decode(units))
	}
}

// times reads the times of Windows, which count tenths of a microsecond from 1601.
func (f fields) times(members []member) {
	const perSecond, secondsTo1970 = 10_000_000, 11_644_473_600
	present := f.present(len(members))
	f.expect(inThisHeader)
	for i := range members {
		if !present[i] {
			continue
		}
		if seconds := f.Uint(8) / perSecond; seconds > secondsTo1970 {
			members[i].modified = format.UnixTime(seconds - secondsTo1970)
		}
	}
}

// nameAfter names a file that 7-Zip took from a pipe.
func nameAfter(archive *input.File) string {
	name := strings.TrimSuffix(archive.Base(), ".001")
	return cmp.Or(strings.TrimSuffix(name, path.Ext(name)), name)
}
