package dvault

import (
	"context"
	"encoding/binary"
	"io"
	"math"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/outcome/fault"
)

// DefaultPageSize is the page size of DVault's own files.
const DefaultPageSize = 64 << 10

// Create writes a vault of files to w in one pass, sealing each page once.
// Each file's Data must give exactly its Size.
func Create(ctx context.Context, w io.Writer, passphrase []byte, pageSize int, files []vault.File) error {
	h := header{pageSize: int64(pageSize), salt: crypt.Random(saltSize)}
	key, err := h.kdf().Key(ctx, crypt.Direct, passphrase, crypt.KeySize)
	if err != nil {
		return err
	}
	table, streamSize, err := encodeTable(files)
	if err != nil {
		return err
	}
	streamPages := (streamSize + h.pageSize - 1) / h.pageSize
	h.tableOffset = h.page(1 + streamPages).Offset
	if _, err := w.Write(h.encode()); err != nil {
		return err
	}

	pages := &pageWriter{header: h, w: w, key: crypt.GCM.Key(key), plain: make([]byte, pageSize)}
	if err := pages.seal(); err != nil { // page 0: no variables
		return err
	}
	for _, file := range files {
		if err := file.Data.Copy(ctx, pages); err != nil {
			return err
		}
	}
	if err := pages.pad(); err != nil {
		return err
	}
	if _, err := pages.Write(table); err != nil {
		return err
	}
	return pages.pad()
}

func (h header) encode() []byte {
	le := binary.LittleEndian
	out := le.AppendUint16([]byte(magic), version)
	out = le.AppendUint32(out, uint32(h.pageSize))
	out = le.AppendUint64(out, uint64(h.tableOffset))
	out = append(out, h.salt...)
	return append(out, make([]byte, headerSize-len(out))...)
}

func encodeTable(files []vault.File) (table []byte, streamSize int64, err error) {
	le := binary.LittleEndian
	table = le.AppendUint32(nil, uint32(len(files)))
	for _, file := range files {
		if len(file.Path) > math.MaxUint16 {
			return nil, 0, fault.TooLarge("name-too-long", file.Path)
		}
		table = le.AppendUint16(table, uint16(len(file.Path)))
		table = append(table, file.Path...)
		modified := max(file.Modified.UnixMilli(), 0)
		for _, number := range []int64{streamSize, file.Size, modified, modified} {
			table = le.AppendUint64(table, uint64(number))
		}
		streamSize += file.Size
	}
	return table, streamSize, nil
}

type pageWriter struct {
	header
	w             io.Writer
	key           crypt.Key
	index         int64
	plain, sealed []byte
	filled        int
}

func (p *pageWriter) Write(data []byte) (int, error) {
	for done := 0; done < len(data); {
		n := copy(p.plain[p.filled:], data[done:])
		done += n
		p.filled += n
		if p.filled == len(p.plain) {
			if err := p.seal(); err != nil {
				return done, err
			}
		}
	}
	return len(data), nil
}

func (p *pageWriter) pad() error {
	if p.filled == 0 {
		return nil
	}
	return p.seal()
}

func (p *pageWriter) seal() error {
	clear(p.plain[p.filled:])
	nonce := p.page(p.index).Nonce
	p.sealed = p.key.Seal(append(p.sealed[:0], nonce...), nonce, p.plain, nil)
	p.index++
	p.filled = 0
	_, err := p.w.Write(p.sealed)
	return err
}
