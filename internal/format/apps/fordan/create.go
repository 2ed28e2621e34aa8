package fordan

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"io"
	"path"
	"slices"
	"time"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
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
	c := creator{folder: folder, keys: keyTree{master: crypt.Random(crypt.KeySize), vaultID: format.RandomUUID()}}
	header, err := c.header(ctx, passphrase)
	if err != nil {
		return err
	}
	var manifest []byte
	for _, file := range files {
		record, err := c.addFile(ctx, file)
		if err != nil {
			return err
		}
		manifest = binary.LittleEndian.AppendUint32(manifest, uint32(len(record)))
		manifest = append(manifest, record...)
	}
	err = c.addBlob(manifestName, c.keys.manifest(), format.RandomUUID(), func(w io.Writer) error {
		_, err := w.Write(manifest)
		return err
	})
	if err != nil {
		return err
	}
	return folder(headerName, func(out Output) error {
		_, err := out.Write(header)
		return err
	})
}

type creator struct {
	folder Folder
	keys   keyTree
}

func (c creator) header(ctx context.Context, passphrase []byte) ([]byte, error) {
	kdf := crypt.Argon2{Passes: 3, KiB: 64 << 10, Lanes: 4, Salt: crypt.Random(32)}
	wrapping, err := kdf.Key(ctx, crypt.Direct, passphrase, crypt.KeySize)
	if err != nil {
		return nil, err
	}
	header := binary.LittleEndian.AppendUint16([]byte(headerMagic), version)
	header = append(header, kdfArgon2id)
	for _, cost := range []uint64{kdf.KiB, kdf.Passes, kdf.Lanes} {
		header = binary.LittleEndian.AppendUint32(header, uint32(cost))
	}
	nonce := crypt.Random(wrapNonceSize)
	header = slices.Concat(header, c.keys.vaultID, kdf.Salt, nonce, make([]byte, 32-wrapNonceSize))
	return crypt.XChaCha.Key(wrapping).Seal(header, nonce, c.keys.master, c.keys.vaultID), nil
}

// addFile writes a file's blob, and returns its record for the manifest.
func (c creator) addFile(ctx context.Context, file vault.File) (record []byte, err error) {
	id := format.RandomUUID()
	idText := format.UUIDText(id)
	dir := path.Dir("/" + file.Path)
	name := path.Base(file.Path)
	blobPath := "blobs/" + idText + ".fvb"
	content := func(w io.Writer) error { return file.Data.Copy(ctx, w) }
	if err := c.addBlob(blobPath, c.keys.file(dir, name, id), id, content); err != nil {
		return nil, err
	}
	return json.Marshal(map[string]string{
		"file_id":   idText,
		"dir_path":  dir,
		"file_name": name,
		"blob_path": blobPath,
		"imported":  file.Modified.UTC().Format(time.RFC3339Nano),
	})
}

func (c creator) addBlob(name string, key, id []byte, content func(io.Writer) error) error {
	return c.folder(name, func(out Output) error { return writeBlob(out, key, c.keys.vaultID, id, content) })
}

func writeBlob(out Output, key, vaultID, id []byte, content func(io.Writer) error) error {
	if _, err := out.Write(make([]byte, blobHeaderSize)); err != nil {
		return err
	}
	hash := crypt.NewBLAKE3()
	chunks := &chunkWriter{out: out, key: crypt.ChaCha.Key(key), vaultID: vaultID, id: id}
	if err := content(io.MultiWriter(hash, chunks)); err != nil {
		return err
	}
	if err := chunks.seal(); err != nil {
		return err
	}
	le := binary.LittleEndian
	header := le.AppendUint16([]byte(blobMagic), version)
	header = append(header, cipherChaCha)
	header = append(header, id...)
	header = le.AppendUint64(header, uint64(chunks.size))
	header = hash.Sum(header)
	header = le.AppendUint32(header, uint32(chunks.count))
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
	c.size += int64(len(c.plain))
	c.count++
	c.plain = c.plain[:0]
	_, err := c.out.Write(c.sealed)
	return err
}
