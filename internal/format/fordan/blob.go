package fordan

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/chunked"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

const (
	blobHeaderSize = 71
	chunkSize      = 64 << 10
	chunkOverhead  = 4 + crypt.TagSize
)

var ciphers = map[uint64]crypt.Cipher{1: crypt.ChaCha, 2: crypt.GCM}

// blobHeader is not authenticated: each field is checked against the chunks.
type blobHeader struct {
	cipher       crypt.Cipher
	fileID, hash []byte
	size, chunks int64
}

func readBlobHeader(file *input.File) (blobHeader, error) {
	if err := file.ReadHead(); err != nil {
		return blobHeader{}, err
	}
	c := format.LittleEndian(file.Head())
	magic := c.Bytes(8)
	stated := c.Uint(2)
	cipherID := c.Uint(1)
	h := blobHeader{cipher: ciphers[cipherID], fileID: c.Bytes(idSize), size: int64(min(c.Uint(8), 1<<62)), hash: c.Bytes(32), chunks: int64(c.Uint(4))}
	switch {
	case c.Short:
		return h, fault.Damaged("cut-short", file.Name)
	case string(magic) != blobMagic:
		return h, fault.Damaged("header-damaged", file.Name)
	case stated != version:
		return h, fault.Unsupported("newer-version", "Fordan", stated)
	case h.cipher == "":
		return h, fault.Unsupported("unknown-setting", "Fordan", fmt.Sprint("cipher ", cipherID))
	}
	return h, nil
}

// fullChunks returns the number of chunks in size bytes, where all but the last are full.
func fullChunks(size int64) int64 { return (size + chunkSize - 1) / chunkSize }

// plausible reports whether the size and the count of chunks could belong together.
func (h blobHeader) plausible(stored int64) bool {
	return h.chunks == fullChunks(h.size) || stored == blobHeaderSize+h.size+h.chunks*chunkOverhead && h.chunks > fullChunks(h.size)
}

// sizeByLength works the plaintext's size out from the blob's own, where its header cannot be believed.
func sizeByLength(file *input.File) int64 {
	body := max(file.Size-blobHeaderSize, 0)
	return body/(chunkSize+chunkOverhead)*chunkSize + max(body%(chunkSize+chunkOverhead)-chunkOverhead, 0)
}

func plainSize(file *input.File) int64 {
	if h, err := readBlobHeader(file); err == nil && h.plausible(file.Size) {
		return h.size
	}
	return sizeByLength(file)
}

// A blob is one encrypted file, or with no identifier of its own, the manifest.
type blob struct {
	vault             *opened
	file              *input.File
	dir, name, idText string
	id                []byte
}

func chunkAt(vaultID, fileID []byte, index, offset int64, plainSize int) chunked.Chunk {
	le := binary.LittleEndian
	counter := le.AppendUint64(make([]byte, 0, 12), uint64(index))
	return chunked.Chunk{
		Offset: offset, PlainSize: plainSize, Frame: le.AppendUint32(nil, uint32(plainSize+crypt.TagSize)),
		Associated: slices.Concat(vaultID, fileID, counter), Nonce: append(counter, 0, 0, 0, 0),
	}
}

// stream returns the blob's chunks, and whether their key was confirmed.
func (b *blob) stream(ctx context.Context, h blobHeader) (*chunked.Stream, bool, error) {
	offsets, err := irregularOffsets(ctx, b.file, h)
	if err != nil {
		return nil, false, err
	}
	s := &chunked.Stream{File: b.file, ChunkSize: chunkSize, Repairer: b.vault.repairer}
	s.Chunk = func(i int64) chunked.Chunk {
		if offsets != nil {
			return chunkAt(b.vault.vaultID, h.fileID, i, offsets[i], int(offsets[i+1]-offsets[i]-chunkOverhead))
		}
		return chunkAt(b.vault.vaultID, h.fileID, i, blobHeaderSize+i*(chunkSize+chunkOverhead), int(min(h.size-i*chunkSize, chunkSize)))
	}
	return s, b.chooseKey(ctx, s, h), nil
}

// chooseKey tries both readings of the file's salt, on the last chunk and the first.
func (b *blob) chooseKey(ctx context.Context, s *chunked.Stream, h blobHeader) (confirmed bool) {
	keys := [][]byte{b.vault.keys.manifest()}
	if b.id != nil {
		keys = [][]byte{b.vault.keys.file(b.dir, b.name, b.id), b.vault.keys.file(b.dir, b.name, []byte(b.idText))}
	}
	for _, repairing := range []bool{false, true} {
		for _, index := range slices.Compact([]int64{h.chunks - 1, 0}) {
			if h.chunks == 0 || repairing && !s.Repairer.Allowed {
				break
			}
			c := s.Chunk(index)
			stored := make([]byte, c.PlainSize+chunkOverhead)
			if b.file.Fill(stored, c.Offset) != nil {
				continue // the walk reports it
			}
			for _, key := range keys {
				s.Key = crypt.Key{Cipher: h.cipher, Bytes: key}
				if _, authentic := s.Message(c, stored).Open(); authentic || repairing && s.Message(c, stored).Repairable(ctx) {
					return true
				}
			}
		}
	}
	s.Key = crypt.Key{Cipher: h.cipher, Bytes: keys[0]}
	return false
}

// irregularOffsets lists where each chunk starts and the last ends, for a blob
// with a short chunk before its last. It returns nil for any other.
func irregularOffsets(ctx context.Context, file *input.File, h blobHeader) ([]int64, error) {
	length := func(offset int64) (int64, error) {
		var field [4]byte
		err := file.Fill(field[:], offset)
		return int64(binary.LittleEndian.Uint32(field[:])), err
	}
	if h.chunks < 2 || file.Size != blobHeaderSize+h.size+h.chunks*chunkOverhead {
		return nil, nil
	}
	regular := h.chunks == fullChunks(h.size)
	if lastStart := blobHeaderSize + (h.chunks-1)*(chunkSize+chunkOverhead); regular {
		if last, err := length(lastStart); err != nil || lastStart+4+last == file.Size {
			return nil, err
		}
	}
	offsets := []int64{blobHeaderSize}
	for at := offsets[0]; at+4 <= file.Size && ctx.Err() == nil; {
		size, err := length(at)
		if err != nil {
			return nil, err
		}
		if size < crypt.TagSize || size > chunkSize+crypt.TagSize {
			break
		}
		at += 4 + size
		offsets = append(offsets, at)
	}
	if int64(len(offsets)) == h.chunks+1 && offsets[h.chunks] == file.Size {
		return offsets, nil
	}
	if regular {
		return nil, nil
	}
	return nil, fault.Damaged("header-damaged", file.Name)
}

// opens reports whether the blob is under its key. With no chunks, nothing can tell.
func (b *blob) opens(ctx context.Context, evenIfEmpty bool) bool {
	h, err := readBlobHeader(b.file)
	if err != nil || !h.plausible(b.file.Size) {
		return false
	}
	_, confirmed, _ := b.stream(ctx, h)
	return confirmed || h.chunks == 0 && (evenIfEmpty || len(b.vault.blobs) == 1)
}

func (b *blob) Copy(ctx context.Context, w io.Writer) error {
	h, err := readBlobHeader(b.file)
	switch {
	case err != nil:
		return err
	case !h.plausible(b.file.Size), b.id != nil && !bytes.Equal(h.fileID, b.id):
		return fault.Damaged("header-damaged", b.file.Name)
	case b.file.Size < blobHeaderSize+h.size+h.chunks*chunkOverhead:
		return fault.Damaged("cut-short", b.file.Name)
	case b.file.Size > blobHeaderSize+h.size+h.chunks*chunkOverhead:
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
	h, err := readBlobHeader(b.file)
	if b.id != nil {
		h.fileID = b.id
	}
	statedSize := h.size
	if err != nil || !h.plausible(b.file.Size) || b.file.Size > blobHeaderSize+h.size+h.chunks*chunkOverhead {
		h.size = sizeByLength(b.file)
		h.chunks = fullChunks(h.size)
		statedSize = h.size
	} else if present := fullChunks(sizeByLength(b.file) + chunkOverhead); h.chunks == fullChunks(h.size) && present < h.chunks {
		h.size = present * chunkSize
		h.chunks = present // write no zeros on the header's word alone
	}
	if h.fileID == nil {
		return nil, err
	}

	var stream *chunked.Stream
	for _, h.cipher = range []crypt.Cipher{h.cipher, crypt.ChaCha, crypt.GCM} {
		if h.cipher == "" {
			continue
		}
		s, confirmed, err := b.stream(ctx, h)
		if err != nil {
			return nil, err
		}
		if stream == nil || confirmed {
			stream = s
		}
		if confirmed {
			break
		}
	}
	gaps, err := stream.CopyRange(ctx, w, 0, h.size, h.chunks, true)
	if statedSize > h.size {
		gaps = append(gaps, vault.Gap{Start: h.size, End: statedSize})
	}
	return gaps, err
}
