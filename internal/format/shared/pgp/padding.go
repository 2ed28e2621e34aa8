package pgp

import (
	"bufio"
	"bytes"
	"io"
)

// isFiller reports whether a packet is one that holds nothing, and may stand anywhere: padding, or a marker.
func isFiller(tag byte) bool { return tag == tagPadding || tag == tagMarker }

// skipFiller passes over the next packet if it is a filler. After an error, part of it has been read.
func skipFiller(source *bufio.Reader) (wasFiller bool, err error) {
	first, err := source.Peek(1)
	if err != nil || !isFiller(tagOf(first[0])) {
		return false, nil // the next read meets the same error
	}
	p, err := nextPacket(source)
	if err != nil {
		return false, err
	}
	if p.isOpen || p.isPartial {
		return false, errMalformed
	}
	_, err = io.Copy(io.Discard, p)
	return err == nil, err
}

func skipFillers(source *bufio.Reader) error {
	for {
		if wasFiller, err := skipFiller(source); !wasFiller {
			return err
		}
	}
}

// endWithFillers returns where a binary message ends, with the whole fillers that follow it.
func (s *stream) endWithFillers() int64 {
	for {
		end := s.offset()
		if wasFiller, _ := skipFiller(s.packets); !wasFiller { // the rest is reported as trailing bytes
			return end
		}
	}
}

// afterPadding returns what follows the padding at a file's start. isLonger is set where that cannot be seen.
func afterPadding(head []byte) (rest []byte, isLonger bool) {
	const header, longest = 0xc0 | tagPadding, 1 << 24
	for len(head) > 0 && head[0] == header {
		stored := bytes.NewReader(head)
		source := bufio.NewReader(stored)
		p, err := nextPacket(source)
		if err != nil || p.isPartial || p.left > longest {
			return nil, false
		}
		body := head[len(head)-stored.Len()-source.Buffered():]
		if p.left+shortestStart > int64(len(body)) {
			return nil, true
		}
		head = body[p.left:]
	}
	return head, false
}
