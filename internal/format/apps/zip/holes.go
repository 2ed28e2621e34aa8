package zip

import (
	"archive/zip"
	"bytes"
	"context"
	"io"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/holed"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/repair/inflate"
	"rescate/internal/work/progress"
)

// markTexts puts what is left of each deflated text with a hole in that file's place, as unverified.
func markTexts(ctx context.Context, contents *vault.Contents) {
	for i := range contents.Files {
		file := &contents.Files[i]
		c, isMember := file.Data.(content)
		if !isMember || ctx.Err() != nil {
			continue
		}
		marked := c.markedText(progress.With(ctx, nil))
		if marked == nil {
			continue
		}
		file.Data = format.Held(marked)
		file.Size = int64(len(marked))
		file.Unverified = true
		contents.Damage = append(contents.Damage, fault.Note("zip-damaged", c.name))
		contents.Warnings = append(contents.Warnings, holed.Note(c.name))
	}
}

// markedText returns nil for any other file, which is then read and salvaged as usual.
func (c content) markedText(ctx context.Context) []byte {
	if c.method != zip.Deflate || c.stored > holed.Largest || c.refusal() != nil || c.startsAsBinary(ctx) {
		return nil
	}
	d, err := c.open(ctx)
	if err != nil {
		return nil
	}
	ciphertext, _ := io.ReadAll(c.section(d.span)) // what cannot be read counts as cut off
	holes := holed.In(ciphertext)
	if holes == nil || vault.KindOf(c.Copy(ctx, io.Discard)) != vault.Damaged {
		return nil
	}
	packed, _ := io.ReadAll(d)
	stream := inflate.Stream{Data: packed, Holes: holes, Size: c.size}
	stream.IsCut = d.span.Start+int64(len(packed)) < d.span.End
	if c.isEncrypted() && c.keySize == 0 { // the legacy cipher never falls back into step
		stream.Holes = []repair.Span{{Start: holes[0].Start, End: int64(len(packed))}}
	}
	return holed.Inflate(ctx, stream, c.repairer.Budget()).Marked()
}

// startsAsBinary spares a salvage the reading of every picture and film.
func (c content) startsAsBinary(ctx context.Context) bool {
	const enough = 32
	d, err := c.open(ctx)
	if err != nil {
		return false
	}
	start, _ := io.ReadAll(io.LimitReader(c.decompress(d), enough)) // damage may come first
	return bytes.IndexByte(start, 0) >= 0
}
