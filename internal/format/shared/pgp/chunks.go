package pgp

import (
	"bytes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/binary"
	"errors"
	"io"
	"slices"

	"rescate/internal/crypt"
)

// A chunking is the start of a packet of AEAD chunks: GnuPG's, or version 2 of RFC 9580's.
type chunking struct {
	suite
	associated []byte
	chunkSize  int64
	iv         []byte // GnuPG's
	salt       []byte // the RFC's
}

func readChunking(data *packet, version byte) (c *chunking, err error) {
	const saltSize, largestExponent = 32, 56
	settings, err := take(data, 3)
	if err != nil {
		return nil, err
	}
	c = &chunking{associated: append([]byte{0xc0 | data.tag, version}, settings...)}
	c.chunkSize = 64 << min(settings[2], largestExponent)
	if c.suite, err = suiteNumbered(settings[0], settings[1]); err != nil {
		return nil, err
	}
	if data.tag == tagOCBData {
		c.iv, err = take(data, c.mode.nonceSize)
	} else {
		c.salt, err = take(data, saltSize)
	}
	return c, err
}

func (c *chunking) decrypt(data *packet, s session) (io.Reader, error) {
	const indexSize = 8
	key, iv := s.key, c.iv
	if len(key) != c.keySize {
		return nil, errWrongKey
	}
	if c.salt != nil {
		both, err := hkdf.Key(sha256.New, key, c.salt, string(c.associated), c.keySize+c.mode.nonceSize-indexSize)
		if err != nil {
			return nil, err
		}
		key, iv = both[:c.keySize], slices.Concat(both[c.keySize:], make([]byte, indexSize))
	}
	aead, err := c.aead(key)
	return &chunkReader{chunking: c, aead: aead, firstNonce: iv, source: data}, err
}

// A chunkReader gives nothing of a chunk until its tag holds, and ends well only if the last tag does.
type chunkReader struct {
	*chunking
	aead       cipher.AEAD
	firstNonce []byte
	source     io.Reader

	stored       bytes.Buffer
	plain        []byte
	index, total uint64
	err          error
}

func (r *chunkReader) Read(into []byte) (int, error) {
	for len(r.plain) == 0 && r.err == nil {
		r.err = r.readChunk()
	}
	if len(r.plain) == 0 {
		return 0, r.err
	}
	n := copy(into, r.plain)
	r.plain = r.plain[n:]
	return n, nil
}

// readChunk stays one tag ahead, because only the packet's end shows which tag is the last.
func (r *chunkReader) readChunk() (err error) {
	wanted := r.chunkSize + 2*crypt.TagSize - int64(r.stored.Len())
	if _, err := io.CopyN(&r.stored, r.source, wanted); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	size := r.stored.Len() - crypt.TagSize
	if size <= 0 {
		if _, err := r.open(r.stored.Bytes(), binary.BigEndian.AppendUint64(nil, r.total)); err != nil {
			return err
		}
		return io.EOF
	}
	r.plain, err = r.open(r.stored.Next(size), nil)
	r.total += uint64(len(r.plain))
	return err
}

func (r *chunkReader) open(sealed, total []byte) ([]byte, error) {
	index := binary.BigEndian.AppendUint64(nil, r.index)
	r.index++
	nonce := slices.Clone(r.firstNonce)
	end := nonce[len(nonce)-len(index):]
	subtle.XORBytes(end, end, index)
	if r.salt != nil {
		index = nil
	}
	plain, err := r.aead.Open(nil, nonce, sealed, slices.Concat(r.associated, index, total))
	if err != nil {
		return nil, errNotAuthentic
	}
	return plain, nil
}
