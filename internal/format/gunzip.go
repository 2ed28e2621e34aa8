package format

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"

	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/memory"
)

// ErrMalformed is the failure of a vault whose key is right, and whose content cannot be read.
var ErrMalformed = fault.Damaged("kdbx-malformed")

// GunzipVault is [Gunzip] for the whole content of a vault, which then counts as the vault's size.
func GunzipVault(packed []byte, b *budget.Budget) ([]byte, error) {
	b.Unpacked(statedSize(packed))
	return Gunzip(packed, b)
}

// statedSize reads the size that gzip ends with. It is only a hint: damage can say anything there.
func statedSize(packed []byte) int64 {
	if len(packed) < 4 {
		return 0
	}
	return int64(binary.LittleEndian.Uint32(packed[len(packed)-4:]))
}

// Gunzip returns what it could unpack, even from damaged data.
// Data that is larger than it says, or than is likely, is measured before it is given memory.
func Gunzip(packed []byte, b *budget.Budget) ([]byte, error) {
	most := min(limit.InMemory, b.Left())
	room := max(min(budget.Plausible(int64(len(packed)), statedSize(packed)), most), 0)
	if memory.Check(3*room) != nil {
		room = 0
	}
	plain, size, damage := inflate(packed, room, most)
	if size > limit.InMemory {
		return nil, fault.TooLarge("content-too-large", limit.InMemory>>20)
	}
	if err := b.Spend(size); err != nil {
		return nil, err
	}
	if size <= room {
		return plain, damage
	}
	if err := memory.Check(size); err != nil {
		return nil, err
	}
	plain, _, damage = inflate(packed, size, size)
	return plain, damage
}

// inflate keeps up to room bytes, and counts the rest until it has passed most.
func inflate(packed []byte, room, most int64) (kept []byte, size int64, err error) {
	stream, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, 0, ErrMalformed
	}
	stream.Multistream(false)
	plain := bytes.NewBuffer(make([]byte, 0, room+bytes.MinRead))
	size, err = plain.ReadFrom(io.LimitReader(stream, room))
	if err == nil {
		var rest int64
		rest, err = io.Copy(io.Discard, io.LimitReader(stream, most-size+1))
		size += rest
	}
	if err != nil {
		return plain.Bytes(), size, ErrMalformed
	}
	return plain.Bytes(), size, nil
}
