package sevenzip

import (
	"bytes"
	"cmp"
	"context"
	"hash/crc32"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/memory"
)

// A header is what can be read of an archive without a key.
type header struct {
	*listing        // nil where the names are hidden
	hidden   *block // which then holds the listing
	end      int64  // of the archive
	// isDoubtful is set where it parses, but fails a CRC.
	isDoubtful bool
}

func readHeader(file *input.File, b *budget.Budget) (*header, error) {
	const versionAt = len(input.SevenZipMagic)
	start := input.ParseSevenZipStart(file.Head())
	switch {
	case start.IsSound && file.Head()[versionAt] != 0:
		return nil, fault.Unsupported("7z-version", file.Name, file.Head()[versionAt])
	case start.IsSound && start.End > file.Size:
		return nil, fault.Damaged("7z-cut", file.Name, file.Size, start.End)
	case start.End > file.Size:
		return nil, errHeader(file)
	}
	stored, err := room(start.End-start.HeaderAt, b)
	if err != nil {
		return nil, blame(file, err, !start.IsSound)
	}
	if err := file.Fill(stored, start.HeaderAt); err != nil {
		return nil, err
	}
	h := &header{end: start.End}
	h.isDoubtful = !start.IsSound || crc32.ChecksumIEEE(stored) != start.HeaderCRC
	if err := h.parse(file, stored, b); err != nil {
		return nil, blame(file, err, h.isDoubtful)
	}
	return h, nil
}

// blame calls a refusal damage if its header fails a CRC. An unknown coder or a huge size is then only noise.
func blame(file *input.File, refusal error, isDoubtful bool) error {
	kind := vault.KindOf(refusal)
	if isDoubtful && (kind == vault.Unsupported || kind == vault.TooLarge) {
		return errHeader(file)
	}
	return refusal
}

func (h *header) parse(file *input.File, stored []byte, b *budget.Budget) (err error) {
	f := fields{format.LittleEndian(stored), b}
	if !f.next(idPackedHeader) {
		h.listing, err = parseListing(file, stored, b)
		return err
	}
	blocks := f.streams()
	if f.Short || len(blocks) != 1 || len(blocks[0].parts) != 1 {
		return cmp.Or(b.Err(), errHeader(file))
	}
	packed := blocks[0]
	if err := packed.refusal(file, file.Name); err != nil {
		return err
	}
	if packed.encryption != nil {
		packed.knownStart = []byte{idHeader, idStreams, idPacked}
		h.hidden = packed
		return nil
	}
	listed, isDoubtful, err := newReader(file, format.Key{}, b).listing(context.Background(), packed)
	h.listing = listed
	h.isDoubtful = h.isDoubtful || isDoubtful
	return err
}

// room pays for the memory of a header.
func room(size int64, b *budget.Budget) ([]byte, error) {
	if size > limit.InMemory {
		return nil, fault.TooLarge("content-too-large", limit.InMemory>>20)
	}
	const withItsNames = 3
	b.Unpacked(size)
	if err := cmp.Or(b.Take(withItsNames*size), memory.Check(withItsNames*size)); err != nil {
		return nil, err
	}
	return make([]byte, size), nil
}

// listing unpacks a header, and parses it even if it fails its CRC.
func (r *reader) listing(ctx context.Context, packed *block) (l *listing, isDoubtful bool, err error) {
	b := r.dictionaries.Budget
	stored, err := room(packed.size, b)
	if err != nil {
		return nil, false, err
	}
	unpacked := bytes.NewBuffer(stored[:0])
	err = r.content(packed.parts[0], r.file.Name).Copy(ctx, unpacked)
	if isFatal(err) {
		return nil, false, err
	}
	isDoubtful = err != nil
	l, err = parseListing(r.file, unpacked.Bytes(), b)
	return l, isDoubtful, blame(r.file, err, isDoubtful)
}

// isFatal tells a failure of the computer, or a limit, from damage. The decoders' own errors have no message of ours.
func isFatal(err error) bool {
	kind := vault.KindOf(err)
	return kind == vault.Cancelled || fault.IsWorded(err) && kind != vault.Damaged
}
