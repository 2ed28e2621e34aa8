package cloud

import (
	"bytes"
	"context"
	"io"
	"path"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// FillFromCopies is [format.FillFromCopies] for all but the key files and any clutter.
func FillFromCopies(
	main *input.File, stored []*input.File, set *input.Set, r *repair.Repairer, isSetting func(relative string) bool,
) ([]*input.File, []vault.Note) {
	skips := func(relative string) bool { return isSetting(relative) || IsClutter(path.Base(relative)) }
	return format.FillFromCopies(main, stored, set, r, skips)
}

// takeFromTwins fills a file's holes and its lost end from a copy of the same name.
// No tag covers either, so only such a copy can show that something is missing.
func (c *content) takeFromTwins(ctx context.Context) {
	original := c.given
	isTwin := func(other *input.File) bool { return other.Base() == c.given.Base() && input.AreCopies(c.given, other) }
	for _, twin := range c.set.Among(c.given, isTwin) {
		if !c.IsBare && twin.Size <= c.given.Size {
			continue // it has no holes, and no more at its end
		}
		filled := repair.FilledFrom(c.given, twin)
		if filled == nil || c.isAnotherSave(ctx, twin) {
			continue
		}
		c.notes = append(c.notes, fault.Note("used-copy", c.given.Name, twin.Name))
		c.given, c.file = filled, filled
	}
	if c.given == original {
		return
	}
	// It is a repair only where a tag had failed. Elsewhere, no check can confirm the filling.
	isRepair := !c.passes(ctx, original) && c.passes(ctx, c.given)
	c.repairer.Adopt(repair.Result{File: c.given, Whole: isRepair, IsRepair: isRepair})
}

// passes reports whether every tag of a file holds, with no repair.
func (c *content) passes(ctx context.Context, file *input.File) bool {
	_, err := c.copy(ctx, io.Discard, file, &repair.Repairer{})
	return err == nil
}

// isAnotherSave reports whether a chunk is authentic in both files and yet differs.
// Nothing ties a chunk to one save, so a blend of two would pass.
func (c *content) isAnotherSave(ctx context.Context, other *input.File) bool {
	ours, _ := c.stream(c.given, &repair.Repairer{})
	theirs, _ := c.stream(other, &repair.Repairer{})
	if ours == nil || theirs == nil {
		return false
	}
	ours.OnHole, theirs.OnHole = nil, nil // a hole may be the damage itself
	chunks, _ := c.measure(c.given)
	otherChunks, _ := c.measure(other)
	for index := int64(0); index < min(chunks, otherChunks) && ctx.Err() == nil; index++ {
		a, isSound := ours.Load(index)
		b, isOtherSound := theirs.Load(index)
		if isSound && isOtherSound && !bytes.Equal(a.Nonce, b.Nonce) {
			return true
		}
	}
	return false
}
