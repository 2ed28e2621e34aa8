package fordan

import (
	"bytes"
	"context"
	"crypto/rand"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"path"
	"slices"
	"time"

	"rescate/core/vault"
	"rescate/internal/crypt"
)

// An Output is one new file of a vault. A blob's header is filled in last.
type Output interface {
	io.Writer
	io.WriterAt
}

// A Folder makes a new file, has write fill it, and closes it.
type Folder func(name string, write func(Output) error) error

// Create writes a vault of files, with the spec's recommended cost and the first
// reading of each point that it leaves open.
func Create(ctx context.Context, folder Folder, passphrase []byte, files []vault.File) error {
	keys := keyTree{master: random(crypt.KeySize), vaultID: newID()}
	kdf := crypt.Argon2{Passes: 3, KiB: 64 << 10, Lanes: 4, Salt: random(32)}
	wrapping, err := kdf.Key(ctx, passphrase, crypt.KeySize)
	if err != nil {
		return err
	}

	le := binary.LittleEndian
	var manifest []byte
	for _, file := range files {
		id := newID()
		idText := fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
		dir := path.Dir("/" + file.Path)
		name := path.Base(file.Path)
		blobPath := "blobs/" + idText + ".fvb"
		if err := folder(blobPath, func(out Output) error {
			return writeBlob(out, keys.file(dir, name, id), keys.vaultID, id, func(w io.Writer) error { return file.Data.Copy(ctx, w) })
		}); err != nil {
			return err
		}
		record, err := json.Marshal(map[string]string{
			"file_id": idText, "dir_path": dir, "file_name": name, "blob_path": blobPath, "imported": file.Modified.UTC().Format(time.RFC3339Nano),
		})
		if err != nil {
			return err
		}
		manifest = append(le.AppendUint32(manifest, uint32(len(record))), record...)
	}
	if err := folder(manifestName, func(out Output) error {
		return writeBlob(out, keys.manifest(), keys.vaultID, newID(), func(w io.Writer) error {
			_, err := bytes.NewReader(manifest).WriteTo(w)
			return err
		})
	}); err != nil {
		return err
	}

	header := append(le.AppendUint16([]byte(headerMagic), version), kdfArgon2id)
	for _, cost := range []uint64{kdf.KiB, kdf.Passes, kdf.Lanes} {
		header = le.AppendUint32(header, uint32(cost))
	}
	nonce := random(wrapNonceSize)
	header = slices.Concat(header, keys.vaultID, kdf.Salt, nonce, make([]byte, 32-wrapNonceSize))
	header = crypt.Key{Cipher: crypt.XChaCha, Bytes: wrapping}.Seal(header, nonce, keys.master, keys.vaultID)
	return folder(headerName, func(out Output) error {
		_, err := out.Write(header)
		return err
	})
}

func random(size int) []byte {
	data := make([]byte, size)
	rand.Read(data)
	return data
}

// newID returns a version 4 UUID.
func newID() []byte {
	id := random(idSize)
	id[6] = id[6]&0x0f | 0x40
	id[8] = id[8]&0x3f | 0x80
	return id
}

func writeBlob(out Output, key, vaultID, id []byte, content func(io.Writer) error) error {
	if _, err := out.Write(make([]byte, blobHeaderSize)); err != nil {
		return err
	}
	hash := crypt.NewBLAKE3()
	chunks := &chunkWriter{out: out, key: crypt.Key{Cipher: crypt.ChaCha, Bytes: key}, vaultID: vaultID, id: id}
	if err := content(io.MultiWriter(hash, chunks)); err != nil {
		return err
	} else if err := chunks.seal(); err != nil {
		return err
	}
	le := binary.LittleEndian
	header := append(append(le.AppendUint16([]byte(blobMagic), version), 1), id...)
	header = le.AppendUint32(hash.Sum(le.AppendUint64(header, uint64(chunks.size))), uint32(chunks.count))
	_, err := out.WriteAt(header, 0)
	return err
}

type chunkWriter struct {
	out           io.Writer
	key           crypt.Key
	vaultID, id   []byte
	size, count   int64
	plain, sealed []byte
}

func (c *chunkWriter) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0; {
		n := min(len(rest), chunkSize-len(c.plain))
		c.plain = append(c.plain, rest[:n]...)
		rest = rest[n:]
		if len(c.plain) == chunkSize {
			if err := c.seal(); err != nil {
				return 0, err
			}
		}
	}
	return len(data), nil
}

func (c *chunkWriter) seal() error {
	if len(c.plain) == 0 {
		return nil
	}
	chunk := chunkAt(c.vaultID, c.id, c.count, 0, len(c.plain))
	c.sealed = c.key.Seal(append(c.sealed[:0], chunk.Frame...), chunk.Nonce, c.plain, chunk.Associated)
	c.size = c.size + int64(len(c.plain))
	c.count = c.count + 1
	c.plain = c.plain[:0]
	_, err := c.out.Write(c.sealed)
	return err
}
