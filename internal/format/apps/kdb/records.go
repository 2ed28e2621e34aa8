package kdb

import (
	"bytes"
	"fmt"

	"rescate/internal/format"
	"rescate/internal/text"
)

const (
	endOfRecord = "\xff\xff\x00\x00\x00\x00"
	typeEnd     = 0xffff
)

// The types of a group's fields.
const (
	groupID    = 1
	groupName  = 2
	groupIcon  = 7
	groupDepth = 8
)

// The types of an entry's fields.
const (
	entryUUID           = 1
	entryGroup          = 2
	entryIcon           = 3
	entryTitle          = 4
	entryURL            = 5
	entryUser           = 6
	entryPassword       = 7
	entryNotes          = 8
	entryCreated        = 9
	entryModified       = 10
	entryExpires        = 12
	entryAttachmentName = 13
	entryAttachment     = 14
)

// A record is a group or an entry, and where it lies in the plaintext.
type record struct {
	fields     map[uint64][]byte
	start, end int
}

// split returns the records that are whole. After damage it goes on from the next record's end.
func split(plain []byte) (records []record) {
	for at := 0; at < len(plain); {
		next, isWhole := recordAt(plain, at)
		if isWhole {
			records = append(records, next)
			at = next.end
			continue
		}
		ahead := bytes.Index(plain[next.end:], []byte(endOfRecord))
		if ahead < 0 {
			break
		}
		at = next.end + ahead + len(endOfRecord)
	}
	return records
}

// recordAt returns as many fields as fit.
func recordAt(plain []byte, at int) (r record, isWhole bool) {
	r = record{fields: map[uint64][]byte{}, start: at, end: at}
	c := format.LittleEndian(plain[at:])
	for {
		kind := c.Uint(2)
		data := c.Sized(4)
		if c.Short {
			return r, false
		}
		r.end = len(plain) - len(c.Rest)
		if kind == typeEnd {
			return r, true
		}
		r.fields[kind] = data
	}
}

// soundLength returns how much of a plaintext comes before the first field that is out of place or noise.
func soundLength(plain []byte) int {
	c := format.LittleEndian(plain)
	for {
		at := len(plain) - len(c.Rest)
		kind := c.Uint(2)
		data := c.Sized(4)
		if c.Short || kind > entryAttachment && kind != typeEnd {
			return at
		}
		const longestNumber = 5
		isText := kind >= entryTitle && kind <= entryNotes && len(data) > longestNumber
		if sound := text.SoundLength(data); isText && sound < len(data)-1 {
			return len(plain) - len(c.Rest) - len(data) + sound
		}
	}
}

// isEntry goes by the identifier, which has four bytes in a group.
func (r record) isEntry() bool {
	return len(r.fields[entryUUID]) == 16 || r.fields[entryAttachmentName] != nil
}

func (r record) text(kind uint64) string { return string(bytes.TrimSuffix(r.fields[kind], []byte{0})) }

func (r record) number(kind uint64) uint64 { return format.LittleEndian(r.fields[kind]).Uint(4) }

// time unpacks 40 bits of local time. It returns nothing for "never".
func (r record) time(kind uint64) string {
	const never = 2999
	c := format.BigEndian(r.fields[kind])
	bits := c.Uint(4) << 8
	bits |= c.Uint(1)
	year := bits >> 26
	if c.Short || year == 0 || year == never {
		return ""
	}
	date := fmt.Sprintf("%04d-%02d-%02d", year, bits>>22&15, bits>>17&31)
	return date + fmt.Sprintf("T%02d:%02d:%02d", bits>>12&31, bits>>6&63, bits&63)
}

// holdsSettings spots the entries in which apps keep their own state.
func (r record) holdsSettings() bool {
	isMarked := r.text(entryTitle) == "Meta-Info" && r.text(entryUser) == "SYSTEM" && r.text(entryURL) == "$"
	return isMarked && r.text(entryAttachmentName) == "bin-stream" && r.number(entryIcon) == 0
}
