package sevenzip

import (
	"bufio"
	"context"
	"crypto/aes"
	"encoding/binary"
	"io"
	"sync"
	"unicode/utf16"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/input/lzma"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// A block is the files that are compressed and encrypted as one stream. 7-Zip's source calls it a folder.
type block struct {
	packed      packedStream
	encryption  *encryption    // nil where it has no password
	plainSize   int64          // after decryption, without the padding
	compression *lzma.Settings // nil where it is stored
	otherCoder  string         // one that cannot be read
	size        int64          // of all its files
	crc         checksum
	parts       []part
	knownStart  []byte // of a header
}

// refusal says why the block's file with that name cannot be read with any passphrase.
func (b *block) refusal(archive *input.File, name string) error {
	switch {
	case b.otherCoder != "":
		return fault.Unsupported("7z-coder", name, b.otherCoder)
	case b.size/limit.LZMAExpansion > min(b.packed.size, archive.Size):
		return fault.TooLarge("7z-expands", name, limit.LZMAExpansion)
	case b.encryption != nil:
		return b.encryption.kdf.Check()
	}
	return nil
}

// A reader reads the blocks of one archive with one passphrase. It is safe for parallel use.
type reader struct {
	file         *input.File
	password     []byte
	deriver      crypt.Deriver
	dictionaries *lzma.Allowance
	maySalvage   bool

	mu     sync.Mutex
	idle   []*cursor // oldest first
	states map[*block]*blockState
}

// A blockState is what reading has shown of a block.
type blockState struct {
	readable    int64 // nothing can be unpacked from here on
	hasGoodFile bool
	isChecked   bool // against the CRCs that cover all of it
	failsCheck  bool
}

func newReader(file *input.File, key format.Key, b *budget.Budget) *reader {
	r := &reader{file: file, deriver: key.Deriver, states: map[*block]*blockState{}}
	r.dictionaries = &lzma.Allowance{Budget: b}
	for _, unit := range utf16.Encode([]rune(string(key.Passphrase))) {
		r.password = binary.LittleEndian.AppendUint16(r.password, unit)
	}
	return r
}

// update changes what is known of a block, and returns all of it.
func (r *reader) update(b *block, change func(*blockState)) blockState {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.states[b] == nil {
		r.states[b] = &blockState{readable: b.size}
	}
	change(r.states[b])
	return *r.states[b]
}

func (r *reader) stateOf(b *block) blockState { return r.update(b, func(*blockState) {}) }

// decrypted gives random access to a block that is still compressed, with any padding.
func (r *reader) decrypted(ctx context.Context, b *block) (io.ReaderAt, error) {
	stored := io.NewSectionReader(r.file, b.packed.start, b.packed.size)
	if b.encryption == nil {
		return stored, nil
	}
	key, err := b.encryption.kdf.Key(ctx, r.deriver, r.password)
	return cbcReader{stored, key, b.encryption.iv[:]}, err
}

// unpacked returns a compressed block from its start.
func (r *reader) unpacked(ctx context.Context, b *block) (io.Reader, error) {
	plain, err := r.decrypted(ctx, b)
	if err != nil {
		return nil, err
	}
	packed := bufio.NewReaderSize(io.NewSectionReader(plain, 0, b.plainSize), int(min(b.plainSize, pieceSize)))
	return b.compression.Open(packed, r.dictionaries)
}

// A cbcReader decrypts any range. In CBC that needs only the 16 bytes before it.
type cbcReader struct {
	stored  *io.SectionReader
	key, iv []byte
}

func (c cbcReader) ReadAt(p []byte, offset int64) (int, error) {
	const size = aes.BlockSize
	from := max(offset/size*size-size, 0)
	to := (offset + int64(len(p)) + size - 1) / size * size
	ciphertext := make([]byte, to-from)
	n, err := c.stored.ReadAt(ciphertext, from)
	plain := crypt.DecryptCBC(c.key, c.iv, ciphertext[:n]) // its start is noise, unless that is the block's own start
	n = copy(p, plain[min(offset-from, int64(len(plain))):])
	switch {
	case n == len(p):
		return n, nil
	case err == nil:
		return n, io.ErrUnexpectedEOF
	}
	return n, err
}
