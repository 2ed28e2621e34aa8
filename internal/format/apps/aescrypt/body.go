package aescrypt

import (
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"hash"
	"io"
	"path"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
	"rescate/internal/work/progress"
)

// pieceSize is how much of a file is in memory at once.
const pieceSize = 1 << 20

// A body is the ciphertext, with its key.
type body struct {
	*locked
	key, firstIV []byte
	warnings     []vault.Note
}

// An ending is where the ciphertext ends, as its MAC shows.
type ending struct {
	end     int64
	mac     []byte // nil where no end was found
	isWhole bool   // otherwise the stored MAC is damaged or cut, but at least half of it agrees
}

// read authenticates the whole file, because only its end gives its size.
func (b *body) read(ctx context.Context, r *repair.Repairer) (*vault.Contents, error) {
	isProposal := r.Trial != nil && r.Trial.IsProposal
	found, err := b.findEnd(ctx, !isProposal)
	if err != nil {
		return nil, err
	}
	if !found.isWhole {
		r.Suspect(b.clue(found))
		return b.salvage(r, found, fault.Damaged("right-but-changed", b.file.Name))
	}
	last, err := b.lastBlock(found.end)
	if err != nil {
		return nil, err
	}
	filler, warnings, damage := b.fillerSize(last)
	if damage != nil {
		return b.salvage(r, found, damage)
	}
	contents := b.contents(plainFile{b, found.end, found.end - b.start - filler, found.mac})
	trailing := format.TrailingBytes(b.file, found.end+b.trailerSize())
	contents.Warnings = slices.Concat(b.warnings, warnings, trailing)
	return contents, nil
}

func (b *body) contents(data plainFile) *vault.Contents {
	name := b.file.Base()
	if extension := path.Ext(name); strings.EqualFold(extension, ".aes") && extension != name {
		name = strings.TrimSuffix(name, extension)
	}
	return &vault.Contents{Files: []vault.File{{Path: name, Size: data.size, Data: data}}}
}

// eachPiece reads a stretch of the file. It reuses one slice.
func (b *body) eachPiece(ctx context.Context, from, to int64, use func(piece []byte, at int64) error) error {
	buffer := make([]byte, min(to-from, pieceSize))
	for at := from; at < to; at += pieceSize {
		piece := buffer[:min(to-at, pieceSize)]
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := b.file.Fill(piece, at); err != nil {
			return err
		}
		if err := use(piece, at); err != nil {
			return err
		}
	}
	return nil
}

func (b *body) macUpTo(ctx context.Context, end int64) (hash.Hash, error) {
	mac := hmac.New(sha256.New, b.key)
	return mac, b.eachPiece(ctx, b.start, end, func(piece []byte, at int64) error {
		progress.Report(ctx, progress.Read, at, b.file.Size)
		mac.Write(piece)
		return nil
	})
}

// findEnd tries the end that the file's size gives. No field states it, so other ends may be worth a search.
func (b *body) findEnd(ctx context.Context, searches bool) (ending, error) {
	usual := b.wholeBlocksUpTo(b.file.Size - b.trailerSize())
	found, err := b.endBetween(ctx, usual, usual)
	if err != nil || found.mac != nil || !searches {
		return found, err
	}
	return b.endBetween(ctx, b.wholeBlocksUpTo(usual-limit.TrailingBytes), usual+blockSize)
}

// endBetween looks for a block that is followed by the MAC of all the blocks up to it.
func (b *body) endBetween(ctx context.Context, first, last int64) (ending, error) {
	mac, err := b.macUpTo(ctx, first)
	if err != nil {
		return ending{}, err
	}
	rest := make([]byte, min(last+b.trailerSize(), b.file.Size)-first)
	if err := b.file.Fill(rest, first); err != nil {
		return ending{}, err
	}
	beforeMAC := b.trailerSize() - macSize
	var sum []byte
	for end := first; end <= last && len(rest) > blockSize && ctx.Err() == nil; end += blockSize {
		sum = mac.Sum(sum[:0])
		stored := rest[beforeMAC:min(int64(len(rest)), b.trailerSize())]
		if repair.NearlyEqual(sum, stored) {
			return ending{end, sum, hmac.Equal(sum, stored)}, nil
		}
		mac.Write(rest[:blockSize])
		rest = rest[blockSize:]
	}
	return ending{}, ctx.Err()
}

// blockBefore returns the IV of the block at an offset.
func (b *body) blockBefore(at int64) ([]byte, error) {
	if at == b.start {
		return b.firstIV, nil
	}
	iv := make([]byte, blockSize)
	return iv, b.file.Fill(iv, at-blockSize)
}

// decrypt authenticates nothing.
func (b *body) decrypt(from, to int64) ([]byte, error) {
	iv, err := b.blockBefore(from)
	if err != nil {
		return nil, err
	}
	blocks := make([]byte, to-from)
	if err := b.file.Fill(blocks, from); err != nil {
		return nil, err
	}
	return crypt.DecryptCBC(b.key, iv, blocks), nil
}

// A plainFile is the content, which is decrypted each time that it is wanted.
type plainFile struct {
	*body
	end  int64 // of the ciphertext
	size int64
	mac  []byte // nil in a salvage
}

// Copy authenticates the file again, because it may have changed since it was read.
func (p plainFile) Copy(ctx context.Context, w io.Writer) error {
	mac := hmac.New(sha256.New, p.key)
	iv := slices.Clone(p.firstIV)
	err := p.eachPiece(ctx, p.start, p.end, func(piece []byte, at int64) error {
		mac.Write(piece)
		plain := crypt.DecryptCBC(p.key, iv, piece)
		copy(iv, piece[len(piece)-blockSize:])
		_, err := w.Write(plain[:min(int64(len(plain)), p.size-(at-p.start))])
		return err
	})
	if err == nil && p.mac != nil && !hmac.Equal(mac.Sum(nil), p.mac) {
		return fault.Failed("changed-while-read", p.file.Name)
	}
	return err
}
