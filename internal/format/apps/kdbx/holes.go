package kdbx

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"strconv"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
	"rescate/internal/repair/inflate"
	"rescate/internal/work/memory"
)

// holed is data with a twin of the same length, which is 1 at each byte that is lost.
type holed struct{ data, lost []byte }

// shortestHole is longer than the zeros that end the blocks, and than any run that ciphertext has by chance.
const shortestHole = 16

// findHoles takes a run of 00 or FF for a lost sector. Flash memory gives the second once it is erased.
func findHoles(stored []byte) (h holed, hasHoles bool) {
	h = holed{stored, make([]byte, len(stored))}
	for _, blank := range []byte{0, 0xff} {
		run := bytes.Repeat([]byte{blank}, shortestHole)
		for at := 0; ; {
			skipped := bytes.Index(stored[at:], run)
			if skipped < 0 {
				break
			}
			for at += skipped; at < len(stored) && stored[at] == blank; at++ {
				h.lost[at] = 1
			}
			hasHoles = true
		}
	}
	return h, hasHoles
}

func (h holed) from(start int) holed { return holed{h.data[start:], h.lost[start:]} }
func (h holed) upTo(end int) holed   { return holed{h.data[:end], h.lost[:end]} }
func (h holed) isSound() bool        { return !slices.Contains(h.lost, 1) }

func (h holed) holes() (spans []repair.Span) {
	for at, lost := range h.lost {
		if last := len(spans) - 1; lost == 1 && last >= 0 && spans[last].End == int64(at) {
			spans[last].End++
		} else if lost == 1 {
			spans = append(spans, repair.Span{Start: int64(at), End: int64(at) + 1})
		}
	}
	return spans
}

// withoutFrames joins the blocks. Each frame ends with its block's size. Where that is lost, the block is taken to be
// as long as the one before, as all are but the last.
func (h holed) withoutFrames(frameSize int) (joined holed, isWhole bool) {
	usual := 1 << 20
	for len(h.data) >= frameSize {
		stated := h.upTo(frameSize).from(frameSize - 4)
		h = h.from(frameSize)
		size := min(int64(usual), int64(max(len(h.data)-frameSize, 0)))
		if stated.isSound() {
			size = int64(binary.LittleEndian.Uint32(stated.data))
		}
		if size == 0 {
			return joined, stated.isSound()
		}
		usual = int(min(size, int64(len(h.data))))
		joined = holed{append(joined.data, h.data[:usual]...), append(joined.lost, h.lost[:usual]...)}
		h = h.from(usual)
	}
	return joined, false
}

// decrypted widens the holes for CBC, where a lost byte spoils its block and a byte of the next.
func (h *header) decrypted(k keys, sealed holed) holed {
	const blockSize = 16
	plain := h.decrypt(k, sealed.data)
	lost := slices.Clone(sealed.lost[:len(plain)])
	if h.cipher == chachaID {
		return holed{plain, lost}
	}
	for _, hole := range sealed.holes() {
		end := min(max((hole.End+blockSize-1)/blockSize*blockSize, hole.End+blockSize), int64(len(lost)))
		for at := hole.Start / blockSize * blockSize; at < end; at++ {
			lost[at] = 1
		}
	}
	return holed{plain, lost}
}

// payloadOf returns the payload, and whether it reaches its true end.
func (h *header) payloadOf(k keys, stored holed) (payload holed, isWhole bool) {
	const frameOf3, frameOf4 = 40, 36
	if h.major < 4 {
		return h.decrypted(k, stored).from(startBytesSize).withoutFrames(frameOf3)
	}
	sealed, isWhole := stored.withoutFrames(frameOf4)
	payload = h.decrypted(k, sealed)
	last := len(payload.data) - 1
	if h.cipher == chachaID || !isWhole || last < 0 {
		return payload, isWhole
	}
	if padding := int(payload.data[last]); payload.lost[last] == 0 && padding <= last {
		return payload.upTo(last + 1 - padding), true
	}
	return payload, false
}

// piecesOf returns the sound start of a payload, and the text after each hole.
func (h *header) piecesOf(ctx context.Context, payload holed, isWhole bool, most int64) ([]inflate.Piece, error) {
	if h.number(fieldCompression) != compressionGzip {
		return inflate.Between(payload.data, payload.holes()), nil
	}
	const headerSize, trailerSize, flagsAt = 10, 8, 3
	if len(payload.data) < headerSize+trailerSize || payload.data[flagsAt] != 0 { // neither app writes a name there
		return nil, nil
	}
	s := inflate.Stream{IsCut: !isWhole}
	if end := len(payload.data); isWhole {
		if size := payload.from(end - 4); size.isSound() {
			s.Size = int64(binary.LittleEndian.Uint32(size.data))
		}
		payload = payload.upTo(end - trailerSize)
	}
	payload = payload.from(headerSize)
	s.Data, s.Holes = payload.data, payload.holes()
	return s.Salvage(ctx, most)
}

// readPastHoles returns nil if the body has no hole, or nothing can be read past it within the budget.
func (h *header) readPastHoles(ctx context.Context, k keys, body []byte, b *budget.Budget) (*vault.Contents, error) {
	const memoryPerByte = 16
	stored, hasHoles := findHoles(body)
	if !hasHoles {
		return nil, nil
	}
	payload, isWhole := h.payloadOf(k, stored)
	pieces, err := h.piecesOf(ctx, payload, isWhole, min(limit.InMemory, b.Left())/memoryPerByte)
	if errors.Is(err, inflate.ErrTooLarge) || len(pieces) < 2 {
		return nil, ctx.Err()
	}
	var size int64
	for _, piece := range pieces {
		size += int64(len(piece.Bytes))
	}
	if err != nil || memory.Check(memoryPerByte*size) != nil {
		return nil, err
	}
	document, later := h.documentOf(pieces)
	if keepass.Mask(document.MaskID, document.MaskKey) == nil || b.Spend(size) != nil {
		return nil, nil
	}
	// Masked values do not compress, so a hole takes no more of them than its own size, and the rest of one block.
	const restOfBlock = 64 << 10
	lost := bytes.Count(payload.lost, []byte{1}) + restOfBlock
	return document.ReadPastHoles(ctx, keepass.Remains{Pieces: later, Lost: lost, IsVersion4: h.major == 4}, b)
}

// documentOf follows version 4's inner header for as long as its fields can be told apart.
// It keeps the attachments that are whole.
func (h *header) documentOf(pieces []inflate.Piece) (_ *keepass.Document, later []inflate.Piece) {
	d := &keepass.Document{MaskID: h.number(fieldStreamID), MaskKey: h.fields[fieldStreamKey]}
	d.Attachments = map[string][]byte{}
	at, attachments := int64(0), 0
	for hasEnded := h.major < 4; !hasEnded; {
		start, isKnown := inflate.Known(pieces, at, 5)
		if !isKnown {
			return d, pieces[1:]
		}
		c := format.LittleEndian(start)
		id, size := c.Uint(1), int64(c.Uint(4))
		field, isKnown := inflate.Known(pieces, at+5, size)
		switch {
		case id == innerStreamID:
			d.MaskID = littleEndian(field)
		case id == innerStreamKey && isKnown:
			d.MaskKey = field
		case id == innerStreamKey:
			d.MaskID = 0
		case id == innerAttachment && size > 0:
			if isKnown {
				d.Attachments[strconv.Itoa(attachments)] = field[1:] // after a flag
			}
			attachments++
		}
		at += 5 + size
		hasEnded = id == fieldEnd
	}
	if sound := pieces[0].Bytes; at <= int64(len(sound)) {
		d.XML = string(sound[at:])
	}
	return d, pieces[1:]
}
