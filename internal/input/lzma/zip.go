package lzma

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
)

// ZIPMethod is LZMA's number in a ZIP.
const ZIPMethod = 14

// OpenZIP returns the content of a ZIP's member, which has size bytes. Any failure comes from reading it.
//
// Detection reads the start of every member, and the library would unpack a whole dictionary for that.
// So the start has a small reader of its own.
func OpenZIP(member io.Reader, size int64, allowance *Allowance) io.Reader {
	const startSize, packedStartSize = 1 << 10, 4 << 10
	packed := bufio.NewReaderSize(member, packedStartSize)
	var settings Settings
	start := &lazy{open: func() (_ io.Reader, err error) {
		if settings, err = readZIPHeader(packed, size); err != nil {
			return nil, err
		}
		packedStart, err := packed.Peek(packedStartSize)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		return settings.ForStart(startSize).Open(bytes.NewReader(packedStart), allowance)
	}}
	rest := &lazy{open: func() (io.Reader, error) {
		whole, err := settings.Open(packed, allowance)
		if err != nil {
			return nil, err
		}
		_, err = io.CopyN(io.Discard, whole, min(startSize, size))
		return whole, err
	}}
	return io.MultiReader(io.LimitReader(start, startSize), rest)
}

// readZIPHeader reads the writer's version, the size of the properties, and the properties.
func readZIPHeader(packed io.Reader, size int64) (Settings, error) {
	header := make([]byte, 4+propertiesSize)
	if _, err := io.ReadFull(packed, header); err != nil {
		return Settings{}, err
	}
	if binary.LittleEndian.Uint16(header[2:]) != propertiesSize {
		return Settings{}, ErrSettings
	}
	return Parse(header[4:], size)
}

// lazy opens its stream at the first read.
type lazy struct {
	open   func() (io.Reader, error)
	stream io.Reader
	err    error
}

func (l *lazy) Read(p []byte) (int, error) {
	if l.stream == nil && l.err == nil {
		l.stream, l.err = l.open()
	}
	switch l.err {
	case nil:
		return l.stream.Read(p)
	case io.EOF: //nolint:errorlint // readers return that very error
		return 0, io.ErrUnexpectedEOF
	}
	return 0, l.err
}
