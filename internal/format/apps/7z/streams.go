package sevenzip

import (
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
)

// The IDs of a header's parts.
const (
	idEnd               = 0x00
	idHeader            = 0x01
	idArchiveProperties = 0x02
	idStreams           = 0x04
	idFiles             = 0x05
	idPacked            = 0x06
	idUnpacked          = 0x07
	idParts             = 0x08
	idSizes             = 0x09
	idCRCs              = 0x0a
	idBlocks            = 0x0b
	idCoderSizes        = 0x0c
	idPartCounts        = 0x0d
	idHasNoData         = 0x0e
	idIsEmptyFile       = 0x0f
	idIsDeletion        = 0x10
	idNames             = 0x11
	idModified          = 0x14
	idPackedHeader      = 0x17
)

// inThisHeader stands before a list that is not stored in some other stream. 7-Zip writes no other kind.
const inThisHeader = 0

// A packedStream is a stretch of the archive.
type packedStream struct {
	start, size int64
	crc         checksum
}

// A part is the stretch of an unpacked block that is one file.
type part struct {
	block        *block
	offset, size int64
	crc          checksum
}

// streams reads the blocks, and how they divide into files.
func (f fields) streams() (blocks []*block) {
	var packed []packedStream
	if f.next(idPacked) {
		packed = f.packedStreams()
	}
	if f.next(idUnpacked) {
		blocks = f.blocks(packed)
	}
	if f.next(idParts) {
		f.parts(blocks)
	} else {
		for _, b := range blocks {
			b.parts = []part{{block: b, size: b.size, crc: b.crc}}
		}
	}
	f.expect(idEnd)
	return blocks
}

func (f fields) packedStreams() []packedStream {
	at := input.SevenZipStartSize + f.size()
	packed := make([]packedStream, f.count(budget.Value))
	f.expect(idSizes)
	for i := range packed {
		packed[i] = packedStream{start: at, size: f.upTo(largestSize - at)}
		at += packed[i].size
	}
	if f.next(idCRCs) {
		for i, crc := range f.checksums(len(packed)) {
			packed[i].crc = crc
		}
	}
	f.end()
	return packed
}

func (f fields) blocks(packed []packedStream) (blocks []*block) {
	f.expect(idBlocks)
	graphs := make([]graph, f.count(budget.Entry))
	f.expect(inThisHeader)
	for i := range graphs {
		graphs[i] = f.graph()
	}
	f.expect(idCoderSizes)
	for _, g := range graphs {
		for i := range g.coders {
			g.coders[i].size = f.size()
		}
		f.require(g.packedStreams <= len(packed))
		if f.Short {
			return nil
		}
		b, isValid := newBlock(g, packed[0])
		f.require(isValid)
		blocks = append(blocks, b)
		packed = packed[g.packedStreams:]
	}
	if f.next(idCRCs) {
		for i, crc := range f.checksums(len(blocks)) {
			blocks[i].crc = crc
		}
	}
	f.end()
	return blocks
}

func (f fields) parts(blocks []*block) {
	hasCounts := f.next(idPartCounts)
	for _, b := range blocks {
		count := 1
		if hasCounts {
			count = f.count(budget.Value)
		}
		b.parts = make([]part, count)
	}
	hasSizes := f.next(idSizes)
	var unchecked []*part
	for _, b := range blocks {
		f.require(hasSizes || len(b.parts) <= 1)
		var offset int64
		for i := range b.parts {
			size := b.size - offset
			if i < len(b.parts)-1 {
				size = f.upTo(size)
			}
			b.parts[i] = part{block: b, offset: offset, size: size}
			offset += size
			if len(b.parts) == 1 && b.crc.isKnown {
				b.parts[i].crc = b.crc
			} else {
				unchecked = append(unchecked, &b.parts[i])
			}
		}
	}
	if f.next(idCRCs) {
		for i, crc := range f.checksums(len(unchecked)) {
			unchecked[i].crc = crc
		}
	}
	f.end()
}
