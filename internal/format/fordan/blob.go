package fordan

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"slices"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format/chunked"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// A blob is one encrypted file, or with no identifier of its own, the manifest.
type blob struct {
	vault             *opened
	file              *input.File
	dir, name, idText string
	id                []byte
}

// stream returns the blob's chunks, and whether their key was confirmed.
func (b *blob) stream(ctx context.Context, h blobHeader) (s *chunked.Stream, confirmed bool, err error) {
	offsets, err := irregularOffsets(ctx, b.file, h)
	if err != nil {
		return nil, false, err
	}
	s = &chunked.Stream{File: b.file, ChunkSize: chunkSize, Repairer: b.vault.repairer}
	s.Chunk = func(i int64) chunked.Chunk {
		offset := blobHeaderSize + i*storedChunkSize
		size := min(h.size-i*chunkSize, chunkSize)
		if offsets != nil {
			offset = offsets[i]
			size = offsets[i+1] - offset - chunkOverhead
		}
		return chunkAt(b.vault.vaultID, h.fileID, i, offset, int(size))
	}

	isAuthentic := func(m repair.Message) bool {
		_, authentic := m.Open()
		return authentic
	}
	keys := b.possibleKeys()
	key := findKey(s, h, keys, isAuthentic)
	if key == nil && s.Repairer.Allowed {
		key = findKey(s, h, keys, func(m repair.Message) bool { return m.Repairable(ctx) })
	}
	confirmed = key != nil
	if !confirmed {
		key = keys[0]
	}
	s.Key = h.cipher.Key(key)
	return s, confirmed, nil
}

// possibleKeys has one for each reading of a file's salt: its identifier as bytes, or as text.
func (b *blob) possibleKeys() [][]byte {
	keys := b.vault.keys
	if b.id == nil {
		return [][]byte{keys.manifest()}
	}
	return [][]byte{keys.file(b.dir, b.name, b.id), keys.file(b.dir, b.name, []byte(b.idText))}
}

// findKey returns the key under which the last chunk or the first passes a test, or nil.
func findKey(s *chunked.Stream, h blobHeader, keys [][]byte, passes func(repair.Message) bool) []byte {
	if h.chunks == 0 {
		return nil
	}
	for _, index := range slices.Compact([]int64{h.chunks - 1, 0}) {
		c := s.Chunk(index)
		stored := make([]byte, c.PlainSize+chunkOverhead)
		if err := s.File.Fill(stored, c.Offset); err != nil {
			continue // reading the file will report it
		}
		m := s.Message(c, stored)
		for _, key := range keys {
			m.Key = h.cipher.Key(key)
			if passes(m) {
				return key
			}
		}
	}
	return nil
}

// opens reports whether the blob is under its key. An empty blob has no tag to
// show that, so it passes only if its name vouches for it or it is the only one.
func (b *blob) opens(ctx context.Context, hasUsualName bool) bool {
	h, err := readBlobHeader(b.file)
	if err != nil || !h.plausible(b.file.Size) {
		return false
	}
	if h.chunks == 0 {
		return hasUsualName || len(b.vault.blobs) == 1
	}
	_, confirmed, _ := b.stream(ctx, h)
	return confirmed
}

func (b *blob) Copy(ctx context.Context, w io.Writer) error {
	h, err := readBlobHeader(b.file)
	switch {
	case err != nil:
		return err
	case !h.plausible(b.file.Size), b.id != nil && !bytes.Equal(h.fileID, b.id):
		return fault.Damaged("header-damaged", b.file.Name)
	case b.file.Size < h.storedSize():
		return fault.Damaged("cut-short", b.file.Name)
	case b.file.Size > h.storedSize():
		return fault.Damaged("fordan-blob-too-long", b.file.Name)
	}
	s, _, err := b.stream(ctx, h)
	if err != nil {
		return err
	}
	hash := crypt.NewBLAKE3()
	if _, err := s.CopyRange(ctx, io.MultiWriter(hash, w), 0, h.size, h.chunks, false); err != nil {
		return err
	}
	if !bytes.Equal(hash.Sum(nil), h.hash) {
		return fault.Damaged("fordan-hash", b.file.Name)
	}
	return nil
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
		stream, confirmed, err := b.stream(ctx, h)
		if err != nil || confirmed {
			return stream, err
		}
		likeliest = cmp.Or(likeliest, stream)
	}
	return likeliest, nil
}
