package pgp

import (
	"bufio"
	"errors"
	"io"
	"math"
)

// The tags of packets, from RFC 9580, section 5. GnuPG alone writes tagOCBData.
const (
	tagPublicKeySession  = 1
	tagSignature         = 2
	tagPassphraseSession = 3
	tagOnePassSignature  = 4
	tagCompressed        = 8
	tagUnprotectedData   = 9
	tagMarker            = 10
	tagLiteral           = 11
	tagProtectedData     = 18
	tagOCBData           = 20
	tagPadding           = 21
)

var errMalformed = errors.New("malformed packet")

// A packet reads its own body, across any partial lengths.
type packet struct {
	tag       byte
	source    *bufio.Reader
	left      int64 // of this part
	isPartial bool  // another length follows this part
	isOpen    bool  // it runs to the end of its source
}

// tagOf reads a packet's first byte. It returns 0 for a byte that starts no packet.
func tagOf(first byte) byte {
	switch first >> 6 {
	case 0b11:
		return first & 0x3f
	case 0b10:
		return first >> 2 & 0x0f
	}
	return 0
}

// nextPacket fails with [io.EOF] only where the source ends before a packet.
func nextPacket(source *bufio.Reader) (*packet, error) {
	first, err := source.ReadByte()
	if err != nil {
		return nil, err
	}
	p := &packet{source: source, tag: tagOf(first)}
	switch first >> 6 {
	case 0b11:
		return p, p.readLength()
	case 0b10:
		const toTheEnd = 3
		if first&3 == toTheEnd {
			p.left, p.isOpen = math.MaxInt64, true
			return p, nil
		}
		p.left, err = readNumber(source, 1<<(first&3))
		return p, err
	}
	return nil, errMalformed
}

func readNumber(source io.ByteReader, size int) (number int64, err error) {
	for range size {
		b, err := source.ReadByte()
		if err != nil {
			return 0, tooSoon(err)
		}
		number = number<<8 | int64(b)
	}
	return number, nil
}

// tooSoon is for a place where more must follow.
func tooSoon(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func (p *packet) readLength() (err error) {
	p.left, p.isPartial, err = readLength(p.source)
	return err
}

func readLength(source io.ByteReader) (length int64, isPartial bool, err error) {
	first, err := readNumber(source, 1)
	switch {
	case first < 192:
		length = first
	case first < 224:
		length, err = readNumber(source, 1)
		length += (first-192)<<8 + 192
	case first == 255:
		length, err = readNumber(source, 4)
	default:
		length, isPartial = 1<<(first&0x1f), true
	}
	return length, isPartial, err
}

func (p *packet) Read(into []byte) (int, error) {
	for p.left == 0 {
		if !p.isPartial {
			return 0, io.EOF
		}
		if err := p.readLength(); err != nil {
			return 0, err
		}
	}
	n, err := p.source.Read(into[:min(int64(len(into)), p.left)])
	p.left -= int64(n)
	switch {
	case p.isOpen:
		return n, err
	case p.left == 0 && errors.Is(err, io.EOF): // it came with the last bytes
		return n, nil
	}
	return n, tooSoon(err)
}

// take reads exactly size bytes.
func take(source io.Reader, size int) ([]byte, error) {
	taken := make([]byte, size)
	_, err := io.ReadFull(source, taken)
	return taken, tooSoon(err)
}
