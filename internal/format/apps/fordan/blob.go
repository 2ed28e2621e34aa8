package fordan

import (
	"bytes"
	"context"
	"io"
	"slices"
	"sync"

	"rescate/internal/crypt"
	"rescate/internal/format/shared/chunked"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// A blob is one encrypted file, or with no identifier of its own, the manifest.
type blob struct {
	vault             *opened
	given, file       *input.File // as it was found, and as it is read
	dir, name, idText string
	id                []byte

	mu          sync.Mutex
	hasSearched bool
}

// stream returns the blob's chunks, and whether their key was confirmed.
func (b *blob) stream(
	ctx context.Context, file *input.File, h blobHeader, r *repair.Repairer,
) (s *chunked.Stream, confirmed bool, err error) {
	offsets, err := irregularOffsets(ctx, file, h)
	if err != nil {
		return nil, false, err
	}
	s = &chunked.Stream{File: file, ChunkSize: chunkSize, Repairer: r}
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
	_, confirmed, _ := b.stream(ctx, b.file, h, b.vault.repairer)
	return confirmed
}

func (b *blob) Copy(ctx context.Context, w io.Writer) error {
	if _, err := b.search(ctx); err != nil {
		return err
	}
	return b.copy(ctx, w, b.file, b.vault.repairer)
}

// copy reads file in the blob's place.
func (b *blob) copy(ctx context.Context, w io.Writer, file *input.File, r *repair.Repairer) error {
	h, err := readBlobHeader(file)
	switch {
	case err != nil:
		return err
	case !h.plausible(file.Size), b.id != nil && !bytes.Equal(h.fileID, b.id):
		return fault.Damaged("header-damaged", file.Name)
	case file.Size < h.storedSize():
		return fault.Damaged("cut-short", file.Name)
	case file.Size > h.storedSize():
		return fault.Damaged("fordan-blob-too-long", file.Name)
	}
	s, _, err := b.stream(ctx, file, h, r)
	if err != nil {
		return err
	}
	hash := crypt.NewBLAKE3()
	if _, err := s.CopyRange(ctx, io.MultiWriter(hash, w), 0, h.size, h.chunks, false); err != nil {
		return err
	}
	sum := hash.Sum(nil)
	switch {
	case bytes.Equal(sum, h.hash):
	case r.Allowed && repair.NearlyEqual(sum, h.hash):
		r.Patch(file, hashOffset, sum)
	default:
		return fault.Damaged("fordan-hash", file.Name)
	}
	return nil
}
