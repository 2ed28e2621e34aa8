package documents

import (
	"context"
	"encoding/binary"
	"hash/crc32"
	"io"
	"math"
	"time"

	"rescate/core/vault"
	"rescate/internal/format/apps/age"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/progress"
)

const (
	usualVersion = 20
	zip64Version = 45
	madeOnUnix   = 3 << 8
	flagUTF8     = 1 << 11
	fileMode     = 0o100600 << 16
	folderMode   = 0o040700<<16 | 0x10 // the low bit is for Windows

	fieldZIP64   = 0x0001
	fieldNTFS    = 0x000a
	fieldTimes   = 0x5455
	fieldPadding = 0xa220

	// A number from this one on does not fit its place, and goes in a ZIP64 field.
	tooWide = math.MaxUint32
)

// A zipWriter puts each file's size and checksum before its content, which archive/zip does not.
// So the files can be found without the directory at the end, and a program can unpack them from a pipe.
type zipWriter struct {
	w         io.Writer
	meter     *progress.Meter
	total     int64 // of members, once all have been added
	count     int64
	offset    int64
	directory record
}

// A record is little-endian numbers and bytes.
type record []byte

func (r record) text(s string) record { return append(r, s...) }
func (r record) u16(n int64) record {
	return binary.LittleEndian.AppendUint16(r, uint16(min(n, math.MaxUint16)))
}
func (r record) u32(n int64) record {
	return binary.LittleEndian.AppendUint32(r, uint32(min(n, tooWide)))
}
func (r record) u64(n int64) record { return binary.LittleEndian.AppendUint64(r, uint64(n)) }

func (r record) field(id int64, content record) record {
	return append(r.u16(id).u16(int64(len(content))), content...)
}

// A tally is the size and the CRC of some bytes.
type tally struct {
	size int64
	crc  uint32
}

func (t *tally) Write(p []byte) (int, error) {
	t.size += int64(len(p))
	t.crc = crc32.Update(t.crc, crc32.IEEETable, p)
	return len(p), nil
}

func (z *zipWriter) Write(p []byte) (int, error) {
	n, err := z.w.Write(p)
	z.offset += int64(n)
	return n, err
}

func (z *zipWriter) add(ctx context.Context, name string, file vault.File) error {
	if isFolder(file) {
		return z.addHeaders(name+"/", folderMode, file.Modified, tally{})
	}
	var stated, written tally
	if err := file.Data.Copy(ctx, z.meter.Count(&stated)); err != nil {
		return err
	}
	if err := z.addHeaders(name, fileMode, file.Modified, stated); err != nil {
		return err
	}
	if err := file.Data.Copy(ctx, z.meter.Count(io.MultiWriter(z, &written))); err != nil {
		return err
	}
	if written != stated {
		return fault.Failed("changed-while-read", file.Path)
	}
	return nil
}

// addHeaders writes a member's own header, and keeps its record for the directory.
func (z *zipWriter) addHeaders(name string, mode int64, modified time.Time, content tally) error {
	if modified.IsZero() {
		modified = time.Now()
	}
	version, statedSize, statedOffset := int64(usualVersion), content.size, z.offset
	ownExtra, listedExtra := timeField(modified), timeField(modified)
	if content.size >= tooWide || z.offset >= tooWide {
		version, statedSize, statedOffset = zip64Version, tooWide, tooWide
		ownExtra = ownExtra.field(fieldZIP64, record{}.u64(content.size).u64(content.size))
		listedExtra = listedExtra.field(fieldZIP64, record{}.u64(content.size).u64(content.size).u64(z.offset))
	}
	date, clock := dosTime(modified)
	common := record{}.u16(version).u16(flagUTF8).u16(0).u16(clock).u16(date) // the 0 means "not compressed"
	common = common.u32(int64(content.crc)).u32(statedSize).u32(statedSize).u16(int64(len(name)))

	listed := append(z.directory.text("PK\x01\x02").u16(madeOnUnix|version), common...)
	listed = listed.u16(int64(len(listedExtra))).u16(0).u16(0).u16(0) // no comment, volume or hint
	z.directory = append(listed.u32(mode).u32(statedOffset).text(name), listedExtra...)
	z.count++

	own := append(record{}.text("PK\x03\x04"), common...)
	if z.count == z.total {
		headerEnd := z.offset + int64(len(own)+2+len(name)+len(ownExtra))
		ownExtra = append(ownExtra, padding(headerEnd, content.size)...)
	}
	own = append(own.u16(int64(len(ownExtra))).text(name), ownExtra...)
	_, err := z.Write(own)
	return err
}

// padding goes in the last member's header, and moves the directory to the next chunk of age.
// The two copies of a name then never share a chunk, so a file that is lost with its chunk can still be named.
func padding(headerEnd, contentSize int64) record {
	const mark, emptyField = 0xa028, 8
	leftInChunk := (age.ChunkSize - headerEnd%age.ChunkSize) % age.ChunkSize
	if contentSize >= leftInChunk {
		return nil
	}
	zeros := make(record, max(leftInChunk-contentSize-emptyField, 0))
	return record{}.field(fieldPadding, append(record{}.u16(mark).u16(int64(len(zeros))), zeros...))
}

// dosTime is in the local zone, and holds only the years 1980 to 2107.
func dosTime(t time.Time) (date, clock int64) {
	t = t.Local()
	year := min(max(t.Year(), 1980), 2107)
	return int64((year-1980)<<9 | int(t.Month())<<5 | t.Day()), int64(t.Hour()<<11 | t.Minute()<<5 | t.Second()/2)
}

// timeField holds the time in UTC. Most programs read the Unix field, but only Windows' field holds every year.
func timeField(t time.Time) record {
	const hasModified, ticksPerSecond, secondsBefore1970 = 1, 10_000_000, 11_644_473_600
	if t.Unix() >= 0 && t.Unix() <= math.MaxUint32 {
		return record{}.field(fieldTimes, record{hasModified}.u32(t.Unix()))
	}
	ticks := max(t.Unix()+secondsBefore1970, 0) * ticksPerSecond
	return record{}.field(fieldNTFS, record{}.u32(0).field(1, record{}.u64(ticks).u64(ticks).u64(ticks)))
}

// close writes the directory, and the records that say where it is.
func (z *zipWriter) close() error {
	start, size := z.offset, int64(len(z.directory))
	end := z.directory
	if z.count >= math.MaxUint16 || start >= tooWide || size >= tooWide {
		const restOfRecord = 44
		end = end.text("PK\x06\x06").u64(restOfRecord).u16(madeOnUnix | zip64Version).u16(zip64Version)
		end = end.u32(0).u32(0).u64(z.count).u64(z.count).u64(size).u64(start)
		end = end.text("PK\x06\x07").u32(0).u64(start + size).u32(1)
	}
	end = end.text("PK\x05\x06").u16(0).u16(0).u16(z.count).u16(z.count).u32(size).u32(start).u16(0)
	_, err := z.Write(end)
	return err
}
