package fordan

import (
	"context"
	"encoding/binary"
	"fmt"
	"slices"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/shared/chunked"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
)

const (
	blobHeaderSize  = 71
	hashOffset      = 35
	chunkSize       = 64 << 10
	chunkOverhead   = 4 + crypt.TagSize
	storedChunkSize = chunkSize + chunkOverhead
)

const (
	cipherChaCha = 1
	cipherGCM    = 2
)

var ciphers = map[uint64]crypt.Cipher{cipherChaCha: crypt.ChaCha, cipherGCM: crypt.GCM}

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
	h := blobHeader{cipher: ciphers[cipherID]}
	h.fileID = c.Bytes(idSize)
	h.size = int64(min(c.Uint(8), 1<<62))
	h.hash = c.Bytes(32)
	h.chunks = int64(c.Uint(4))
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

// storedSize is the size of the blob that the header describes.
func (h blobHeader) storedSize() int64 { return blobHeaderSize + h.size + h.chunks*chunkOverhead }

// isRegular reports whether the count of chunks is that of a blob whose chunks are all full but the last.
func (h blobHeader) isRegular() bool { return h.chunks == fullChunks(h.size) }

// plausible reports whether the size and the count of chunks could belong together.
func (h blobHeader) plausible(stored int64) bool {
	hasShortChunks := h.chunks > fullChunks(h.size) && stored == h.storedSize()
	return h.isRegular() || hasShortChunks
}

// sizeByLength works the plaintext's size out from the blob's own, where its header cannot be believed.
func sizeByLength(file *input.File) int64 {
	body := max(file.Size-blobHeaderSize, 0)
	inFullChunks := body / storedChunkSize * chunkSize
	inLastChunk := max(body%storedChunkSize-chunkOverhead, 0)
	return inFullChunks + inLastChunk
}

func plainSize(file *input.File) int64 {
	if h, err := readBlobHeader(file); err == nil && h.plausible(file.Size) {
		return h.size
	}
	return sizeByLength(file)
}

func chunkAt(vaultID, fileID []byte, index, offset int64, plainSize int) chunked.Chunk {
	counter := binary.LittleEndian.AppendUint64(make([]byte, 0, 12), uint64(index))
	return chunked.Chunk{
		Offset:     offset,
		PlainSize:  plainSize,
		Frame:      binary.LittleEndian.AppendUint32(nil, uint32(plainSize+crypt.TagSize)),
		Associated: slices.Concat(vaultID, fileID, counter),
		Nonce:      append(counter, 0, 0, 0, 0),
	}
}

// irregularOffsets lists where each chunk starts and the last ends, for a blob
// with a short chunk before its last. It returns nil for any other.
func irregularOffsets(ctx context.Context, file *input.File, h blobHeader) ([]int64, error) {
	if h.chunks < 2 || file.Size != h.storedSize() {
		return nil, nil
	}
	if h.isRegular() {
		lastStart := blobHeaderSize + (h.chunks-1)*storedChunkSize
		length, err := lengthAt(file, lastStart)
		if err != nil {
			return nil, err
		}
		if lastStart+4+length == file.Size {
			return nil, nil
		}
	}
	offsets, err := followLengths(ctx, file)
	switch {
	case err != nil:
		return nil, err
	case int64(len(offsets)) == h.chunks+1 && offsets[h.chunks] == file.Size:
		return offsets, nil
	case h.isRegular():
		return nil, nil // a length is damaged
	}
	return nil, fault.Damaged("header-damaged", file.Name)
}

// followLengths steps from chunk to chunk, up to the file's end or to a length that no chunk can have.
func followLengths(ctx context.Context, file *input.File) ([]int64, error) {
	at := int64(blobHeaderSize)
	offsets := []int64{at}
	for at+4 <= file.Size && ctx.Err() == nil {
		length, err := lengthAt(file, at)
		if err != nil {
			return nil, err
		}
		if length < crypt.TagSize || length > chunkSize+crypt.TagSize {
			break
		}
		at += 4 + length
		offsets = append(offsets, at)
	}
	return offsets, ctx.Err()
}

func lengthAt(file *input.File, offset int64) (int64, error) {
	var field [4]byte
	err := file.Fill(field[:], offset)
	return int64(binary.LittleEndian.Uint32(field[:])), err
}
