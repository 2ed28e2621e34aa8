package fordan

import (
	"cmp"
	"context"
	"io"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/shared/chunked"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// settle deals at once with a blob whose header does not agree with its length, since its size is
// needed for the list. It returns the warnings. Reading the blob reports any failure.
func (b *blob) settle(ctx context.Context) []vault.Note {
	h, err := readBlobHeader(b.file)
	if err == nil && h.plausible(b.file.Size) && b.file.Size == h.storedSize() {
		return nil
	}
	if err == nil && b.file.Size > h.storedSize() && h.plausible(h.storedSize()) {
		end := h.storedSize()
		withoutTail := repair.Apply(b.file, repair.Replace(end, b.file.Size-end))
		if b.endsAsStated(ctx, withoutTail, h) {
			b.file = withoutTail
			return format.TrailingBytes(b.given, end)
		}
	}
	notes, _ := b.search(ctx)
	return notes
}

func (b *blob) endsAsStated(ctx context.Context, file *input.File, h blobHeader) bool {
	if h.chunks == 0 {
		return b.copy(ctx, io.Discard, file, &repair.Repairer{}) == nil
	}
	s, _, err := b.stream(ctx, file, h, &repair.Repairer{})
	if err != nil {
		return false
	}
	_, isSound := s.Load(h.chunks - 1)
	return isSound
}

// search looks for a repair once, if the user asked for repairs and the blob needs more than those within a chunk.
func (b *blob) search(ctx context.Context) ([]vault.Note, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	r := b.vault.repairer
	if !r.Allowed || b.hasSearched {
		return nil, nil
	}
	var result repair.Result
	err := b.copy(ctx, io.Discard, b.file, r)
	if kind := vault.KindOf(err); kind == vault.Damaged || kind == vault.Unsupported {
		copies := b.vault.set.CopiesOf(b.given)
		result, err = r.Search(ctx, repair.Subject{File: b.file, Copies: copies, Checks: checks, Read: b.try})
	}
	if err != nil {
		return nil, err
	}
	b.hasSearched = true
	if result.File != nil {
		b.file = result.File
	}
	result.IsRepair = true // a whole copy of one blob repairs the vault
	r.Adopt(result)
	return result.Notes, nil
}

// try reads file in the blob's place, as a trial.
func (b *blob) try(ctx context.Context, file *input.File, r *repair.Repairer) repair.Verdict {
	verdict := repair.Verdict{Layout: repair.Layout{Header: repair.First(blobHeaderSize)}}
	h, err := readBlobHeader(file)
	if err != nil || !h.plausible(file.Size) {
		return verdict
	}
	s, confirmed, err := b.stream(ctx, file, h, r)
	if err != nil {
		return verdict
	}
	verdict.Stage = repair.Locked
	isDamaged := s.Examine(ctx, h.chunks)
	if !confirmed && isDamaged && b.id != nil { // nothing shows which of the two keys it is under
		s.Key = h.cipher.Key(b.possibleKeys()[1])
		s.Examine(ctx, h.chunks)
	}
	if !isDamaged {
		verdict.Err = b.copy(ctx, io.Discard, file, r)
	}
	if confirmed && isDamaged || !isDamaged && verdict.Err == nil {
		verdict.Stage = repair.Unlocked
	}
	return verdict
}

func (b *blob) Salvage(ctx context.Context, w io.Writer) ([]vault.Gap, error) {
	if !b.vault.repairer.Allowed {
		return nil, fault.Usage("salvage-not-asked")
	}
	h, headerErr := readBlobHeader(b.file)
	if b.id != nil {
		h.fileID = b.id
	}
	if h.fileID == nil {
		return nil, headerErr
	}
	isBelievable := headerErr == nil && h.plausible(b.file.Size) && b.file.Size <= h.storedSize()
	if !isBelievable {
		h.size = sizeByLength(b.file)
		h.chunks = fullChunks(h.size)
	}
	wholeSize := h.size
	chunksPresent := fullChunks(sizeByLength(b.file) + chunkOverhead)
	if h.isRegular() && chunksPresent < h.chunks { // write no zeros on the header's word alone
		h.size = chunksPresent * chunkSize
		h.chunks = chunksPresent
	}

	stream, err := b.streamOfAnyCipher(ctx, h)
	if err != nil {
		return nil, err
	}
	if b.id == nil { // a record is confirmed by the file that it opens, so any is worth trying
		stream.Keeps = func(repair.Message) bool { return true }
	}
	gaps, err := stream.CopyRange(ctx, w, 0, h.size, h.chunks, true)
	if wholeSize > h.size {
		gaps = append(gaps, vault.Gap{Start: h.size, End: wholeSize})
	}
	return gaps, err
}

// streamOfAnyCipher allows for damage to the header's cipher, which it keeps unless a tag confirms another.
func (b *blob) streamOfAnyCipher(ctx context.Context, h blobHeader) (*chunked.Stream, error) {
	var likeliest *chunked.Stream
	for _, cipher := range []crypt.Cipher{cmp.Or(h.cipher, crypt.ChaCha), crypt.ChaCha, crypt.GCM} {
		h.cipher = cipher
		stream, confirmed, err := b.stream(ctx, b.file, h, b.vault.repairer)
		if err != nil || confirmed {
			return stream, err
		}
		likeliest = cmp.Or(likeliest, stream)
	}
	if b.vault.isListDamaged && b.id != nil { // then the key itself may be wrong
		test := b.vault.repairer.KeyTest()
		likeliest.Keeps = func(m repair.Message) bool { return m.ShowsItsDamage() && m.KeyFits(ctx, test) }
	}
	return likeliest, nil
}
