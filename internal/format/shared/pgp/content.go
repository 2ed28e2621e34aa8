package pgp

import (
	"bufio"
	"compress/bzip2"
	"compress/flate"
	"compress/zlib"
	"errors"
	"io"
	"strings"
	"time"

	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// A content is what the packets inside a message say of its one file.
type content struct {
	name     string
	modified time.Time
	size     int64 // written so far
	isFound  bool
	isSigned bool
}

// An unpacker writes the file inside some plaintext.
type unpacker struct {
	content
	w      io.Writer
	budget int64 // of bytes to be decompressed
}

// The kinds of compression.
const (
	methodNone = iota
	methodDeflate
	methodZlib
	methodBzip2
)

var errExpands = errors.New("expands too much")

// startsSoundly reports whether plaintext begins as a message does. Noise passes about 1 time in 50.
func startsSoundly(plain *bufio.Reader) bool {
	if skipFillers(plain) != nil {
		return false
	}
	first, err := nextPacket(plain)
	if err != nil {
		return false
	}
	start, err := take(first, 1)
	if err != nil {
		return false
	}
	mayStartWith := map[byte]string{
		tagCompressed:       "\x00\x01\x02\x03",
		tagLiteral:          "btulm1",
		tagOnePassSignature: "\x03\x06",
		tagSignature:        "\x03\x04\x05\x06",
	}
	return strings.IndexByte(mayStartWith[first.tag], start[0]) >= 0
}

func (u *unpacker) unpack(plain io.Reader, depth int) error {
	source := bufio.NewReaderSize(plain, bufferSize)
	for {
		p, err := nextPacket(source)
		switch {
		case errors.Is(err, io.EOF) && u.isFound:
			return nil
		case err != nil:
			return tooSoon(err)
		}
		if err := u.readPacket(p, depth); err != nil {
			return err
		}
		if _, err := io.Copy(io.Discard, p); err != nil {
			return err
		}
	}
}

func (u *unpacker) readPacket(p *packet, depth int) error {
	switch p.tag {
	case tagCompressed:
		return u.decompress(p, depth+1)
	case tagLiteral:
		return u.readLiteral(p)
	case tagSignature, tagOnePassSignature:
		u.isSigned = true
		return nil
	case tagMarker, tagPadding:
		return nil
	}
	return errMalformed
}

func (u *unpacker) decompress(p *packet, depth int) error {
	method, err := take(p, 1)
	if err != nil {
		return err
	}
	if depth > limit.Wrappings {
		return errExpands
	}
	var plain io.Reader
	switch method[0] {
	case methodNone:
		plain = p
	case methodDeflate:
		plain = flate.NewReader(p)
	case methodZlib:
		plain, err = zlib.NewReader(p)
	case methodBzip2:
		plain = bzip2.NewReader(p)
	default:
		err = unknown("compression", method[0])
	}
	if err != nil {
		return tooSoon(err)
	}
	return u.unpack(budgeted{plain, u}, depth)
}

type budgeted struct {
	source io.Reader
	*unpacker
}

func (b budgeted) Read(into []byte) (int, error) {
	n, err := b.source.Read(into)
	if b.budget -= int64(n); b.budget < 0 {
		return 0, errExpands
	}
	return n, err
}

// readLiteral leaves line ends as they are stored, even in text mode.
func (u *unpacker) readLiteral(p *packet) error {
	if u.isFound {
		return fault.Unsupported("pgp-several-files")
	}
	start, err := take(p, 2)
	if err != nil {
		return err
	}
	nameSize := uint64(start[1])
	rest, err := take(p, int(nameSize)+4)
	if err != nil {
		return err
	}
	c := format.BigEndian(rest)
	u.name = string(c.Bytes(nameSize))
	u.modified = format.UnixTime(c.Uint(4))
	u.isFound = true
	u.size, err = io.Copy(u.w, p)
	return err
}
