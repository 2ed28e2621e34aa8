package zip

import (
	"archive/zip"
	"bufio"
	"cmp"
	"compress/bzip2"
	"compress/flate"
	"context"
	"crypto/hmac"
	"hash/crc32"
	"io"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input/lzma"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/work/progress"
)

// A content is a member that is decrypted when it is wanted.
type content struct {
	*member
	key          format.Key
	repairer     *repair.Repairer
	dictionaries *lzma.Allowance
}

func (c content) Copy(ctx context.Context, w io.Writer) error {
	_, err := c.copyCounting(ctx, w)
	return err
}

// copyCounting writes no more than the size that the archive states.
func (c content) copyCounting(ctx context.Context, w io.Writer) (written int64, err error) {
	if err := c.refusal(); err != nil {
		return 0, err
	}
	d, err := c.open(progress.With(ctx, nil))
	if err != nil {
		return 0, err
	}
	packed := bufio.NewReaderSize(d, int(min(c.stored, 256<<10)))
	plain := c.decompress(packed)
	sum := crc32.NewIEEE()
	output := format.NewOutput(ctx, w)
	written, err = io.Copy(io.MultiWriter(output, sum), io.LimitReader(plain, c.size))
	if output.Err != nil || fault.IsWorded(err) {
		return written, err
	}
	hasMore := false
	if err == nil {
		var extra int64
		extra, err = io.Copy(io.Discard, io.LimitReader(plain, 1))
		hasMore = extra > 0
	}
	isWhole := err == nil && written == c.size && !hasMore && (!c.hasCRC || sum.Sum32() == c.crc)
	if isWhole && c.isAuthentic(ctx, d) {
		return written, nil
	}
	return written, cmp.Or(ctx.Err(), fault.Damaged("zip-damaged", c.name))
}

func (c content) decompress(packed io.Reader) io.Reader {
	switch c.method {
	case zip.Deflate:
		return flate.NewReader(packed)
	case methodBzip2:
		return bzip2.NewReader(packed)
	case lzma.ZIPMethod:
		return lzma.OpenZIP(packed, c.size, c.dictionaries)
	}
	return packed
}

// isAuthentic reads what is left of the ciphertext, and checks any MAC.
func (c content) isAuthentic(ctx context.Context, d *decryption) bool {
	if d.mac == nil {
		return true
	}
	_, err := io.Copy(format.NewOutput(ctx, io.Discard), d)
	return err == nil && hmac.Equal(d.mac.Sum(nil)[:macSize], c.storedMAC(d))
}

// Salvage marks all that it recovers as unverified, because one check covers the whole file.
func (c content) Salvage(ctx context.Context, w io.Writer) ([]vault.Gap, error) {
	if !c.repairer.Allowed {
		return nil, fault.Usage("salvage-not-asked")
	}
	written, err := c.copyCounting(ctx, w)
	if err != nil && vault.KindOf(err) != vault.Damaged {
		return nil, err
	}
	gaps := repair.AddGap(nil, vault.Gap{End: written, Unverified: true})
	gaps = repair.AddGap(gaps, vault.Gap{Start: written, End: c.size})
	_, err = io.CopyN(format.NewOutput(ctx, w), zeros{}, c.size-written)
	return gaps, err
}

type zeros struct{}

func (zeros) Read(p []byte) (int, error) {
	clear(p)
	return len(p), nil
}
