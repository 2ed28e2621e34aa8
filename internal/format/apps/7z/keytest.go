package sevenzip

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"crypto/aes"
	"io"
	"slices"

	"rescate/internal/input/lzma"
	"rescate/internal/outcome/budget"
	"rescate/internal/work/progress"
)

// A 7z has no check of its key. These are the bits of evidence that stand in for one.
const (
	bitsOfSign = 24 // at least
	bitsOfCRC  = 32
	// bitsForGuess allows for 50,000 near misses.
	bitsForGuess = 48
)

// A keyTest is the blocks and the files on which a passphrase is tried.
type keyTest struct {
	blocks  []*block
	samples []part
}

// newKeyTest takes the files that are quickest to check. It takes blocks from all over the archive,
// because files that were added later may have another passphrase.
func newKeyTest(encrypted []*block) (t keyTest) {
	const mostBlocks, mostSamples = 32, 16
	count := min(len(encrypted), mostBlocks)
	for i := range count {
		t.blocks = append(t.blocks, encrypted[i*(len(encrypted)-1)/max(count-1, 1)])
	}
	for _, b := range encrypted {
		for _, p := range b.parts {
			if p.size > 0 && p.crc.isKnown {
				t.samples = append(t.samples, p)
			}
		}
	}
	slices.SortStableFunc(t.samples, func(a, b part) int { return cmp.Compare(a.effort(), b.effort()) })
	t.samples = slices.Clone(t.samples[:min(len(t.samples), mostSamples)])
	return t
}

// effort is how many bytes must be read to check the part.
func (p part) effort() int64 {
	if p.block.compression == nil {
		return p.size
	}
	return p.offset + p.size
}

// fitsTyped takes any sign that the key is right. So a damaged archive is not blamed on the passphrase.
func (t keyTest) fitsTyped(ctx context.Context, r *reader) (bool, error) {
	for _, b := range t.blocks {
		if fits, err := r.showsSignOfKey(ctx, b); fits || err != nil {
			return fits, err
		}
	}
	bits := 0
	for i, p := range t.samples {
		if i > 0 && p.isLargeAndStored() {
			break
		}
		passed, err := r.bitsFrom(ctx, p)
		if bits += passed; bits >= bitsOfSign || err != nil {
			return err == nil, err
		}
	}
	return false, nil
}

// fitsGuess wants a file that passes its CRC, and more evidence besides wherever the archive has any.
func (t keyTest) fitsGuess(ctx context.Context, r *reader) (bool, error) {
	bits := 0
	for i, p := range t.samples {
		if p.isLargeAndStored() && bits == 0 {
			// Reading it for each guess would take too long, and the padding rules out most of them.
			_, isZero, err := r.padding(ctx, p.block)
			if err != nil || !isZero || i > 0 {
				return false, err
			}
		}
		passed, err := r.bitsFrom(ctx, p)
		if err != nil {
			return false, err
		}
		if passed == 0 {
			continue
		}
		bits += passed
		hasSign, err := r.showsSignOfKey(ctx, p.block)
		if err != nil || bits >= bitsForGuess || hasSign && bits >= bitsForGuess-bitsOfSign {
			return err == nil, err
		}
		if size, isZero, err := r.padding(ctx, p.block); err != nil || isZero && bits+8*size >= bitsForGuess {
			return err == nil, err
		}
	}
	return len(t.samples) == 1 && bits == bitsOfCRC, nil
}

// isLargeAndStored holds where a wrong key shows only after a long read. LZMA fails within a few bytes.
func (p part) isLargeAndStored() bool { return p.block.compression == nil && p.size > 4<<20 }

// bitsFrom returns 0 unless the part passes its CRC. A wrong key gets a file of one byte right 1 time in 256.
func (r *reader) bitsFrom(ctx context.Context, p part) (int, error) {
	if _, err := r.decrypted(ctx, p.block); err != nil { // so that the derivation reports its progress
		return 0, err
	}
	isWhole, err := r.content(p, r.file.Name).copyAndCheck(progress.With(ctx, nil), io.Discard)
	if !isWhole {
		return 0, err
	}
	return int(min(8*p.size, bitsOfCRC)), nil
}

// showsSignOfKey looks at both ends of a block, so that damage at one place does not hide that the key is right.
func (r *reader) showsSignOfKey(ctx context.Context, b *block) (bool, error) {
	size, isZero, err := r.padding(ctx, b)
	if err != nil || isZero && 8*size >= bitsOfSign {
		return err == nil, err
	}
	plain, err := r.decrypted(ctx, b)
	if err != nil {
		return false, err
	}
	stream := io.NewSectionReader(plain, 0, b.plainSize)
	switch {
	case b.knownStart != nil:
		return hasKnownStart(stream, b)
	case b.compression != nil:
		return startsAsLZMA(stream, *b.compression)
	}
	return false, nil
}

func hasKnownStart(stream io.Reader, b *block) (_ bool, err error) {
	start := make([]byte, len(b.knownStart))
	if b.compression != nil {
		settings := b.compression.ForStart(int64(len(start)))
		stream, err = settings.Open(bufio.NewReader(stream), &lzma.Allowance{Budget: budget.Separate()})
	}
	if err == nil {
		_, err = io.ReadFull(stream, start)
	}
	return bytes.Equal(start, b.knownStart), unlessDamage(err)
}

// hasWipedEnd reports whether a block starts or ends in zeros, as in a missing volume. No ciphertext does.
func (r *reader) hasWipedEnd(b *block) bool {
	stored, zeros := make([]byte, aes.BlockSize), make([]byte, aes.BlockSize)
	for _, at := range []int64{b.packed.start, b.packed.start + b.packed.size - aes.BlockSize} {
		if r.file.Fill(stored, at) == nil && bytes.Equal(stored, zeros) {
			return true
		}
	}
	return false
}

// padding looks at the bytes that fill AES's last 16. 7-Zip makes them zero.
func (r *reader) padding(ctx context.Context, b *block) (size int, isZero bool, err error) {
	plain, err := r.decrypted(ctx, b)
	if err != nil {
		return 0, false, err
	}
	padding := make([]byte, min(b.packed.size-b.plainSize, aes.BlockSize))
	if n, err := plain.ReadAt(padding, b.plainSize); n < len(padding) {
		return 0, false, unlessDamage(err)
	}
	return len(padding), len(bytes.TrimLeft(padding, "\x00")) == 0, nil
}

// startsAsLZMA reports whether a decoder gets through the first bytes, or through all of a short stream.
// In noise, it soon meets a match that reaches back before the start.
func startsAsLZMA(stream *io.SectionReader, settings lzma.Settings) (bool, error) {
	const mostUnpacked, shortest, storedChunk = 2 << 20, 16, 1
	enough := int64(256)
	packed := bufio.NewReader(stream)
	if first, _ := packed.Peek(1); settings.IsLZMA2 && bytes.Equal(first, []byte{storedChunk}) {
		enough = 512 << 10 // such a chunk may hold any 64 KiB, so only the marks between chunks count
	}
	start := &io.LimitedReader{R: packed, N: enough}
	unpacked, err := settings.ForStart(mostUnpacked).Open(start, &lzma.Allowance{Budget: budget.Separate()})
	if err != nil {
		return false, unlessDamage(err)
	}
	size, err := io.Copy(io.Discard, io.LimitReader(unpacked, mostUnpacked))
	isWhole := err == nil && size == settings.Size && enough-start.N == stream.Size() && stream.Size() >= shortest
	return start.N == 0 || size == mostUnpacked || isWhole, unlessDamage(err)
}
