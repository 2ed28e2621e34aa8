package openssl

import (
	"context"
	"io"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
)

// A plaintext is a file with the settings and the key that open it.
type plaintext struct {
	file    *input.File
	kdf     derivation
	cipher  blockCipher
	decrypt crypt.CBC
	iv      []byte

	end    int64 // of the ciphertext, in the file
	hasEnd bool  // its padding is there
	size   int64
}

// ReadAt decrypts only the blocks that it needs. In CBC, each has the one before it as its IV.
func (p *plaintext) ReadAt(into []byte, offset int64) (int, error) {
	if offset < 0 || offset >= p.size {
		return 0, io.EOF
	}
	block := int64(p.cipher.blockSize)
	stop := min(offset+int64(len(into)), p.size)
	first, last := offset/block*block, (stop+block-1)/block*block
	chain := make([]byte, block+last-first)
	if err := p.file.Fill(chain, headerSize+first-block); err != nil {
		return 0, err
	}
	if first == 0 {
		copy(chain, p.iv)
	}
	n := copy(into, p.decrypt(chain[:block], chain[block:])[offset-first:stop-first])
	if n < len(into) {
		return n, io.EOF
	}
	return n, nil
}

func (p *plaintext) Copy(ctx context.Context, w io.Writer) error {
	const pieceSize = 1 << 20
	piece := make([]byte, min(pieceSize, p.size+1))
	_, err := io.CopyBuffer(format.NewOutput(ctx, w), io.NewSectionReader(p, 0, p.size), piece)
	return err
}
