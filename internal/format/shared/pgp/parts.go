package pgp

import (
	"bufio"
	"bytes"
	"math/bits"
	"slices"

	"rescate/internal/repair"
)

// damaged is packets, or a packet's body, in memory.
type damaged struct {
	data  []byte
	holes []repair.Span
	isCut bool
}

const (
	shortestPart  = 512 // that programs write before the last
	longestLength = 5
	mostParts     = 1 << 16
)

func (d damaged) size() int64 { return int64(len(d.data)) }

func (d damaged) isLost(span repair.Span) bool {
	meets := func(hole repair.Span) bool { return hole.Start < span.End && span.Start < hole.End }
	return slices.ContainsFunc(d.holes, meets)
}

// firstPacket returns nil unless the packet's header is whole. Its body begins at start.
func (d damaged) firstPacket() (p *packet, start int64) {
	stored := bytes.NewReader(d.data)
	source := bufio.NewReader(stored)
	p, err := nextPacket(source)
	start = d.size() - int64(stored.Len()+source.Buffered())
	if err != nil || d.isLost(repair.Span{End: start}) {
		return nil, 0
	}
	return p, start
}

// partAfter reads the length at an offset, and returns the part that follows it. That may lie past the data's end.
func (d damaged) partAfter(at int64) (part repair.Span, isPartial bool) {
	var length [longestLength]byte
	copy(length[:], d.data[at:])
	stored := bytes.NewReader(length[:])
	left, isPartial, _ := readLength(stored) // it has enough bytes
	start := at + longestLength - int64(stored.Len())
	return repair.Span{Start: start, End: start + left}, isPartial
}

// leadsToEnd reports whether the lengths from an offset on end just where the data does. A lost one is trusted.
func (d damaged) leadsToEnd(at int64) bool {
	for count := 0; at < d.size() && count < mostParts; count++ {
		part, isPartial := d.partAfter(at)
		switch {
		case d.isLost(repair.Span{Start: at, End: part.Start}):
			return true
		case !isPartial:
			return part.End == d.size()
		}
		at = part.End
	}
	return false
}

// partAfterLost works out a length that lay in a hole. Programs write parts of one size, and shorter ones near the end.
// Only a length is made up here. If it is wrong, the cipher gives noise, which is not taken for text.
func (d damaged) partAfterLost(at, usual int64) (part repair.Span, isPartial bool) {
	left := d.size() - at
	for size := usual; size >= shortestPart; size /= 2 {
		part = repair.Span{Start: at + 1, End: at + 1 + size}
		if left > 2*usual+1 || d.leadsToEnd(part.End) {
			return part, true
		}
	}
	const mostInOneByte, mostInTwo = 191, 8383
	switch {
	case left-1 <= mostInOneByte:
		at++
	case left-2 <= mostInTwo:
		at += 2
	default:
		at += longestLength
	}
	return repair.Span{Start: at, End: d.size()}, false
}

// partsOf returns where a packet's body lies, from start on, and whether the data has all of it.
func (d damaged) partsOf(p *packet, start int64) (parts []repair.Span, isWhole bool) {
	if p.isOpen {
		return []repair.Span{{Start: start, End: d.size()}}, !d.isCut
	}
	parts = []repair.Span{{Start: start, End: start + p.left}}
	usual := int64(1) << bits.Len64(uint64(max(p.left-1, 0))) // a few bytes of the first part may have been read
	isPartial := p.isPartial
	at := parts[0].End
	for isPartial && at < d.size() && len(parts) < mostParts {
		var part repair.Span
		part, isPartial = d.partAfter(at)
		if d.isLost(repair.Span{Start: at, End: part.Start}) {
			part, isPartial = d.partAfterLost(at, usual)
		}
		parts = append(parts, part)
		at = part.End
	}
	return parts, !isPartial && at <= d.size()
}

// bodyOf joins a packet's parts, with their holes.
func (d damaged) bodyOf(p *packet, start int64) damaged {
	parts, isWhole := d.partsOf(p, start)
	body := damaged{isCut: !isWhole}
	for _, part := range parts {
		part = repair.Span{Start: min(part.Start, d.size()), End: min(part.End, d.size())}
		shift := body.size() - part.Start
		for _, hole := range d.holes {
			hole = repair.Span{Start: max(hole.Start, part.Start) + shift, End: min(hole.End, part.End) + shift}
			if hole.Start < hole.End {
				body.holes = append(body.holes, hole)
			}
		}
		body.data = append(body.data, d.data[part.Start:part.End]...)
	}
	return body.from(0)
}
