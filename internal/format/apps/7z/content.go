package sevenzip

import (
	"context"
	"hash/crc32"
	"io"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/work/progress"
)

// A content is a file that is decrypted when it is wanted.
type content struct {
	part
	name   string
	reader *reader
}

func (r *reader) content(p part, name string) content { return content{p, name, r} }

// IsSolid holds for every compressed file: one at a time, they also need only one dictionary.
func (c content) IsSolid() bool { return c.block.compression != nil }

func (c content) Copy(ctx context.Context, w io.Writer) error {
	ctx = progress.With(ctx, nil)
	isWhole, err := c.copyAndCheck(ctx, w)
	if err != nil || isWhole {
		return err
	}
	isDamageShown, err := c.isDamageShown(ctx)
	switch {
	case err != nil:
		return err
	case !isDamageShown:
		return fault.Damaged("7z-other-key", c.name)
	case c.offset > c.reader.stateOf(c.block).readable:
		return fault.Damaged("7z-after-damage", c.name)
	}
	return fault.Damaged("7z-damaged", c.name)
}

// isDamageShown reports whether something shows that damage, and not the key, has made a file fail.
func (c content) isDamageShown(ctx context.Context) (bool, error) {
	if c.block.encryption == nil || c.reader.stateOf(c.block).hasGoodFile || c.reader.hasWipedEnd(c.block) {
		return true, nil
	}
	return c.reader.showsSignOfKey(ctx, c.block)
}

// isUnderAnotherKey holds where nothing shows damage, and the padding speaks against the key.
func (c content) isUnderAnotherKey(ctx context.Context) (bool, error) {
	if isDamageShown, err := c.isDamageShown(ctx); isDamageShown || err != nil {
		return false, err
	}
	size, isZero, err := c.reader.padding(ctx, c.block)
	return size > 0 && !isZero, err
}

func (c content) copyAndCheck(ctx context.Context, w io.Writer) (isWhole bool, err error) {
	if err := c.block.refusal(c.reader.file, c.name); err != nil {
		return false, err
	}
	sum := crc32.NewIEEE()
	written, err := c.reader.copyPart(ctx, io.MultiWriter(w, sum), c.part)
	if err != nil || written < c.size || c.crc.contradicts(sum.Sum32()) {
		return false, err
	}
	if c.crc.isKnown && 8*c.size >= bitsOfSign {
		c.reader.update(c.block, func(s *blockState) { s.hasGoodFile = true })
	}
	if c.crc.isKnown && !c.isLast() {
		return true, nil
	}
	failsCheck, err := c.reader.checkBlock(ctx, c.block)
	return err == nil && (c.crc.isKnown || !failsCheck), err
}

func (c content) isLast() bool { return c.offset+c.size == c.block.size }

// checkBlock checks the CRCs that cover a whole block, once. That takes another pass, but 7-Zip writes no such CRC.
func (r *reader) checkBlock(ctx context.Context, b *block) (fails bool, err error) {
	if state := r.stateOf(b); state.isChecked {
		return state.failsCheck, nil
	}
	if b.packed.crc.isKnown {
		sum := crc32.NewIEEE()
		_, err := io.Copy(format.NewOutput(ctx, sum), io.NewSectionReader(r.file, b.packed.start, b.packed.size))
		if isFatal(err) {
			return false, err
		}
		fails = b.packed.crc.contradicts(sum.Sum32())
	}
	if b.crc.isKnown && len(b.parts) > 1 {
		sum := crc32.NewIEEE()
		if _, err := r.copyPart(ctx, sum, part{block: b, size: b.size}); err != nil {
			return false, err
		}
		fails = fails || b.crc.contradicts(sum.Sum32())
	}
	r.update(b, func(s *blockState) {
		s.isChecked = true
		s.failsCheck = fails
	})
	return fails, nil
}

// Remarks tells of a file that nothing has checked, and of a block that fails where its file does not.
func (c content) Remarks(path string) []vault.Note {
	switch {
	case !c.crc.isKnown && !c.block.crc.isKnown && c.size > 0:
		return []vault.Note{fault.Note("7z-no-crc", path)}
	case c.isLast() && c.reader.stateOf(c.block).failsCheck:
		return []vault.Note{fault.Note("7z-block-crc", path)}
	}
	return nil
}

// Salvage marks all that it recovers as unverified, because one CRC covers the whole file.
func (c content) Salvage(ctx context.Context, w io.Writer) ([]vault.Gap, error) {
	if !c.reader.maySalvage {
		return nil, fault.Usage("salvage-not-asked")
	}
	if err := c.block.refusal(c.reader.file, c.name); err != nil {
		return nil, err
	}
	ctx = progress.With(ctx, nil)
	isNoise, err := c.isUnderAnotherKey(ctx)
	var written int64
	if err == nil && !isNoise {
		written, err = c.reader.copyPart(ctx, w, c.part)
	}
	if err != nil {
		return nil, err
	}
	output := format.NewOutput(ctx, w)
	zeros := make([]byte, min(c.size-written, pieceSize))
	for left := c.size - written; left > 0 && output.Err == nil; left -= pieceSize {
		_, _ = output.Write(zeros[:min(left, pieceSize)]) // the output keeps its failure
	}
	gaps := repair.AddGap(nil, vault.Gap{End: written, Unverified: true})
	return repair.AddGap(gaps, vault.Gap{Start: written, End: c.size}), output.Err
}
