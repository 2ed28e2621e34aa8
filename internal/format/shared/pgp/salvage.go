package pgp

import (
	"bufio"
	"bytes"
	"context"
	"io"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/holed"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
)

// withMarkedText puts a text that has holes in the place of what one pass gave. Other contents stay as they are.
func (d decryption) withMarkedText(
	ctx context.Context, contents *vault.Contents, found content, b *budget.Budget,
) *vault.Contents {
	plain := d.decryptAroundHoles()
	if plain.holes == nil {
		return contents
	}
	marked := textIn(ctx, plain, b).Marked()
	if marked == nil {
		return contents
	}
	name := d.nameOf(found)
	contents.Files = []vault.File{
		{Path: name, Size: int64(len(marked)), Modified: found.modified, Data: format.Held(marked)},
	}
	contents.Warnings = append(contents.Warnings, holed.Note(name))
	return contents
}

// decryptAroundHoles is for CFB, which falls back into step a block after a hole. Otherwise it returns nothing.
func (d decryption) decryptAroundHoles() damaged {
	stored := d.stored()
	packets := damaged{data: stored, holes: holed.In(stored)}
	if packets.holes == nil || d.isChunked {
		return damaged{}
	}
	if lines, isFound := linesOf(stored); isFound && isArmored(d.file.Head()) {
		packets = lines.packets()
	}
	s, err := openStream(input.FromBytes(d.file.Name, packets.data), false)
	if err != nil || s.armor != nil {
		return damaged{}
	}
	body := packets.bodyOf(s.data, s.offset())
	joined := &packet{tag: s.data.tag, source: bufio.NewReader(bytes.NewReader(body.data)), left: body.size()}
	decrypted, err := decryptCFB(joined, d.key)
	if err != nil {
		return damaged{}
	}
	plain := damaged{isCut: body.isCut}
	plain.data, _ = io.ReadAll(decrypted) // its check fails
	block := int64(d.key.cipher.blockSize)
	prefix := block + 2
	// A hole spoils the rest of its last block, and all of the next.
	plain.holes = holed.Moved(body.holes, len(plain.data), func(hole repair.Span) repair.Span {
		return repair.Span{Start: hole.Start - prefix, End: hole.End - prefix + 2*block}
	})
	return plain
}

// stored returns the whole file, or nothing if it is large or cannot be read.
func (m *message) stored() []byte {
	if m.file.Size > holed.Largest {
		return nil
	}
	data, err := m.file.ReadAll()
	if err != nil {
		return nil
	}
	return data
}

// from drops the first bytes.
func (d damaged) from(start int64) damaged {
	d.data = d.data[min(start, d.size()):]
	d.holes = holed.Moved(d.holes, len(d.data), func(hole repair.Span) repair.Span {
		return repair.Span{Start: hole.Start - start, End: hole.End - start}
	})
	return d
}

// textIn returns no text for a message that is signed, since nothing then shows where the text ends.
func textIn(ctx context.Context, plain damaged, b *budget.Budget) holed.Text {
	p, start := plain.firstPacket()
	if p == nil {
		return holed.Text{}
	}
	body := plain.bodyOf(p, start)
	switch p.tag {
	case tagLiteral:
		return withoutLiteralStart(holed.Around(body.data, body.holes, body.isCut))
	case tagCompressed:
		return compressedText(ctx, body, b)
	}
	return holed.Text{}
}

// withoutLiteralStart drops the kind, the name and the date.
func withoutLiteralStart(t holed.Text) holed.Text {
	const besideName = 6
	first := t.Pieces[0].Bytes
	if len(first) < besideName || len(first) < besideName+int(first[1]) {
		return holed.Text{}
	}
	t.Pieces[0].Bytes = first[besideName+int(first[1]):]
	return t
}
