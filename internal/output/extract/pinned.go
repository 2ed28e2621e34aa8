package extract

import (
	"context"
	"crypto/sha256"
	"io"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/progress"
)

// CopyAuthentic writes a file to a place that cannot take anything back, such as a pipe. It authenticates
// all of the file first. It then reads it again, and passes each block on only if that is still the same.
func CopyAuthentic(ctx context.Context, w io.Writer, file vault.File) error {
	var sums [][sha256.Size]byte
	meter := progress.NewMeter(ctx, progress.Check, file.Size)
	err := inBlocks(ctx, file, func(block []byte) error {
		sums = append(sums, sha256.Sum256(block))
		_, err := meter.Count(io.Discard).Write(block)
		return err
	})
	if err != nil {
		return err
	}

	changed := fault.Failed("changed-while-read", file.Path)
	err = inBlocks(ctx, file, func(block []byte) error {
		if len(sums) == 0 || sha256.Sum256(block) != sums[0] {
			return changed
		}
		sums = sums[1:]
		_, err := format.NewOutput(ctx, w).Write(block)
		return err
	})
	if vault.KindOf(err) == vault.Damaged || err == nil && len(sums) > 0 {
		return changed
	}
	return err
}

// inBlocks visits a file's content in blocks of one size, but for the last.
func inBlocks(ctx context.Context, file vault.File, visit func(block []byte) error) error {
	const blockSize = 1 << 20
	blocks := &blockWriter{block: make([]byte, 0, min(file.Size+1, blockSize)), visit: visit}
	if err := file.Data.Copy(ctx, blocks); err != nil {
		return err
	}
	return visit(blocks.block)
}

type blockWriter struct {
	block []byte
	visit func(block []byte) error
}

func (b *blockWriter) Write(p []byte) (written int, err error) {
	for written < len(p) {
		n := min(len(p)-written, cap(b.block)-len(b.block))
		b.block = append(b.block, p[written:written+n]...)
		written += n
		if len(b.block) < cap(b.block) {
			break
		}
		if err := b.visit(b.block); err != nil {
			return written, err
		}
		b.block = b.block[:0]
	}
	return written, nil
}
