package sevenzip

import (
	"cmp"
	"context"
	"io"
	"slices"
)

const (
	pieceSize = 256 << 10
	// keptCursors is two because some callers read each file twice: to check it and then to save it, or to salvage it.
	// The second cursor follows the first, so that costs two passes in all, and not one for each file.
	keptCursors = 2
)

// A cursor is a decoder that is paused within a block, so that the next file starts where the last one ended.
type cursor struct {
	block  *block
	stream io.Reader
	piece  []byte // the latest bytes that it gave
	start  int64  // of piece
	err    error  // why there is no further piece
}

func (c *cursor) end() int64 { return c.start + int64(len(c.piece)) }

func (c *cursor) advance() {
	c.start = c.end()
	c.piece = c.piece[:min(int64(cap(c.piece)), c.block.size-c.start)]
	n, err := io.ReadFull(c.stream, c.piece)
	c.piece = c.piece[:n]
	c.err = err
	if err != nil || c.end() == c.block.size {
		c.stream = nil // frees the dictionary
		c.err = cmp.Or(err, io.EOF)
	}
}

// takeCursor returns the cursor that is nearest before offset, or a new one. Nobody else can use it until it is kept.
func (r *reader) takeCursor(ctx context.Context, b *block, offset int64) (*cursor, error) {
	if c := r.takeIdle(b, offset); c != nil {
		return c, nil
	}
	stream, err := r.unpacked(ctx, b)
	return &cursor{block: b, stream: stream, piece: make([]byte, 0, min(b.size, pieceSize))}, err
}

func (r *reader) takeIdle(b *block, offset int64) *cursor {
	r.mu.Lock()
	defer r.mu.Unlock()
	var nearest *cursor
	for _, c := range r.idle {
		if c.block == b && c.start <= offset && (nearest == nil || c.start > nearest.start) {
			nearest = c
		}
	}
	r.idle = slices.DeleteFunc(r.idle, func(c *cursor) bool { return c == nearest })
	if len(r.idle) == keptCursors { // make room before a new dictionary is filled
		r.idle = slices.Delete(r.idle, 0, 1)
	}
	return nearest
}

func (r *reader) keep(c *cursor) {
	if isFatal(c.err) { // the next try may go better
		return
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.idle = append(r.idle, c)
	r.idle = slices.Delete(r.idle, 0, max(len(r.idle)-keptCursors, 0))
}

// copyPart writes as much of a part as can be read, and checks nothing. It fails only for a cause that is not damage.
func (r *reader) copyPart(ctx context.Context, w io.Writer, p part) (written int64, err error) {
	if p.block.compression == nil {
		return r.copyStored(ctx, w, p)
	}
	if p.offset >= r.stateOf(p.block).readable {
		return 0, nil
	}
	c, err := r.takeCursor(ctx, p.block, p.offset)
	if err != nil {
		return 0, unlessDamage(err)
	}
	defer r.keep(c)
	for written < p.size {
		at := p.offset + written
		switch {
		case ctx.Err() != nil:
			return written, ctx.Err()
		case at < c.end():
			n, err := w.Write(c.piece[at-c.start : min(c.end(), p.offset+p.size)-c.start])
			written += int64(n)
			if err != nil {
				return written, err
			}
		case c.err == nil:
			c.advance()
		case isFatal(c.err):
			return written, c.err
		default:
			r.update(p.block, func(s *blockState) { s.readable = c.end() })
			return written, nil
		}
	}
	return written, nil
}

func (r *reader) copyStored(ctx context.Context, w io.Writer, p part) (written int64, err error) {
	plain, err := r.decrypted(ctx, p.block)
	if err != nil {
		return 0, err
	}
	piece := make([]byte, min(p.size, pieceSize))
	for written < p.size {
		if err := ctx.Err(); err != nil {
			return written, err
		}
		wanted := min(pieceSize, p.size-written)
		n, readErr := plain.ReadAt(piece[:wanted], p.offset+written)
		if _, err := w.Write(piece[:n]); err != nil {
			return written, err
		}
		written += int64(n)
		if int64(n) < wanted {
			return written, unlessDamage(readErr)
		}
	}
	return written, nil
}

func unlessDamage(err error) error {
	if isFatal(err) {
		return err
	}
	return nil
}
