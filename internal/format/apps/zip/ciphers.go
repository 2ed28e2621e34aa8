package zip

import (
	"bytes"
	"context"
	"crypto/aes"
	"crypto/cipher"
	"crypto/hmac"
	"crypto/sha1"
	"crypto/subtle"
	"encoding/binary"
	"hash"
	"hash/crc32"
	"io"

	"rescate/internal/crypt"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

const (
	legacyHeaderSize = 12
	checkSize        = 2
	macSize          = 10
)

// A decryption is a member's data after the passphrase has passed its short check.
type decryption struct {
	io.Reader
	span   repair.Span // of the ciphertext
	macKey []byte
	mac    hash.Hash // nil without AES
}

func (m *member) checkBits() int {
	if m.keySize == 0 {
		return 8
	}
	return 8 * checkSize
}

func (m *member) kdf(salt []byte) crypt.PBKDF2 {
	return crypt.PBKDF2{Hash: crypt.SHA1, Iterations: 1000, Salt: salt, Size: 2*m.keySize + checkSize}
}

func (c content) open(ctx context.Context) (*decryption, error) {
	switch {
	case c.start == c.archive.Size && c.stored > 0: // its own header is lost
		return nil, fault.Damaged("zip-damaged", c.name)
	case c.keySize > 0:
		return c.openAES(ctx)
	case c.isEncrypted():
		return c.openLegacy()
	}
	span := repair.Span{Start: c.start, End: c.start + c.stored}
	return &decryption{Reader: c.section(span), span: span}, nil
}

func (c content) section(span repair.Span) io.Reader {
	return io.NewSectionReader(c.archive, span.Start, max(span.End-span.Start, 0))
}

func (c content) errOtherKey() error { return fault.Damaged("zip-other-key", c.name) }

func (c content) openAES(ctx context.Context) (*decryption, error) {
	header := make([]byte, c.keySize/2+checkSize)
	if err := c.archive.Fill(header, c.start); err != nil {
		return nil, err
	}
	salt, check := header[:c.keySize/2], header[c.keySize/2:]
	derived, err := c.kdf(salt).Key(ctx, c.key.Deriver, c.key.Passphrase)
	if err != nil {
		return nil, err
	}
	if !bytes.Equal(derived[2*c.keySize:], check) {
		return nil, c.errOtherKey()
	}
	block, err := aes.NewCipher(derived[:c.keySize])
	if err != nil {
		return nil, err
	}
	d := &decryption{macKey: derived[c.keySize : 2*c.keySize]}
	d.span = repair.Span{Start: c.start + int64(len(header)), End: c.start + c.stored - macSize}
	d.mac = hmac.New(sha1.New, d.macKey)
	d.Reader = cipher.StreamReader{S: &counterMode{block: block}, R: io.TeeReader(c.section(d.span), d.mac)}
	return d, nil
}

// storedMAC is zeros where the archive is cut short.
func (c content) storedMAC(d *decryption) []byte {
	stored := make([]byte, macSize)
	_, _ = c.archive.ReadAt(stored, max(d.span.End, 0))
	return stored
}

// counterMode is CTR as WinZip has it, with a counter that is little-endian and starts at 1.
type counterMode struct {
	block   cipher.Block
	counter uint64
	stream  [4 << 10]byte
	unused  []byte
}

func (c *counterMode) XORKeyStream(dst, src []byte) {
	for len(src) > 0 {
		if len(c.unused) == 0 {
			c.refill()
		}
		n := subtle.XORBytes(dst, src, c.unused)
		dst, src, c.unused = dst[n:], src[n:], c.unused[n:]
	}
}

func (c *counterMode) refill() {
	clear(c.stream[:])
	for at := 0; at < len(c.stream); at += aes.BlockSize {
		c.counter++
		binary.LittleEndian.PutUint64(c.stream[at:], c.counter)
		c.block.Encrypt(c.stream[at:], c.stream[at:])
	}
	c.unused = c.stream[:]
}

func (c content) openLegacy() (*decryption, error) {
	header := make([]byte, legacyHeaderSize)
	if err := c.archive.Fill(header, c.start); err != nil {
		return nil, err
	}
	keys := &legacyKeys{0x12345678, 0x23456789, 0x34567890}
	for _, b := range c.key.Passphrase {
		keys.feed(b)
	}
	keys.XORKeyStream(header, header)
	if header[legacyHeaderSize-1] != c.checkByte {
		return nil, c.errOtherKey()
	}
	span := repair.Span{Start: c.start + legacyHeaderSize, End: c.start + c.stored}
	return &decryption{Reader: cipher.StreamReader{S: keys, R: c.section(span)}, span: span}, nil
}

// legacyKeys is the state of PKWARE's first cipher, from section 6.1 of its APPNOTE. It only decrypts.
type legacyKeys [3]uint32

func (k *legacyKeys) feed(plain byte) {
	step := func(crc uint32, b byte) uint32 { return crc32.IEEETable[byte(crc)^b] ^ crc>>8 }
	k[0] = step(k[0], plain)
	k[1] = (k[1]+k[0]&0xff)*134775813 + 1
	k[2] = step(k[2], byte(k[1]>>24))
}

func (k *legacyKeys) XORKeyStream(dst, src []byte) {
	for i, stored := range src {
		t := k[2]&0xffff | 2
		dst[i] = stored ^ byte(t*(t^1)>>8)
		k.feed(dst[i])
	}
}
