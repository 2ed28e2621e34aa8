package extract

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"io"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
)

// Verbatim presents a source as a file, to be copied as it is.
func Verbatim(source vault.Source) vault.File {
	return vault.File{Path: source.Name, Size: source.Size, Data: verbatim(source)}
}

type verbatim vault.Source

// Copy fails if the source has shrunk since it was listed.
func (v verbatim) Copy(ctx context.Context, w io.Writer) error {
	buffer := make([]byte, min(v.Size, 1<<20))
	for at := int64(0); at < v.Size; at += int64(len(buffer)) {
		if err := ctx.Err(); err != nil {
			return err
		}
		buffer = buffer[:min(int64(len(buffer)), v.Size-at)]
		n, err := v.Data.ReadAt(buffer, at)
		if n < len(buffer) && errors.Is(err, io.EOF) {
			return fault.Failed("changed-while-read", v.Name)
		}
		if n < len(buffer) {
			return err
		}
		if _, err := w.Write(buffer); err != nil {
			return err
		}
	}
	return nil
}

// Checksum returns the SHA-256 of a file's content, in hexadecimal.
func Checksum(ctx context.Context, file vault.File) (string, error) {
	hash := sha256.New()
	if err := file.Data.Copy(ctx, hash); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}
