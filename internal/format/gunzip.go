package format

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"io"

	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/memory"
)

// ErrMalformed is the failure of a vault whose key is right, and whose content cannot be read.
var ErrMalformed = fault.Damaged("kdbx-malformed")

// Gunzip returns what it could unpack, even with an error.
func Gunzip(packed []byte, most int64) ([]byte, error) {
	stream, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, ErrMalformed
	}
	stream.Multistream(false)
	// gzip ends with the size. It is only a hint: damage can say anything there.
	statedSize := int64(binary.LittleEndian.Uint32(packed[len(packed)-4:]))
	hint := min(statedSize, 64*int64(len(packed)), most)
	if memory.Check(3*hint) != nil {
		hint = 0
	}
	plain := bytes.NewBuffer(make([]byte, 0, hint+bytes.MinRead))
	size, err := plain.ReadFrom(io.LimitReader(stream, most+1))
	if size > most {
		return nil, fault.TooLarge("content-too-large", limit.InMemory>>20)
	}
	if err != nil {
		return plain.Bytes(), ErrMalformed
	}
	return plain.Bytes(), nil
}
