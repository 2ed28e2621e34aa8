package pgp

import (
	"bufio"
	"bytes"
	"crypto/cipher"
	"crypto/sha1"
	"crypto/subtle"
	"errors"
	"hash"
	"io"
)

var (
	errWrongKey     = errors.New("wrong key")
	errNotAuthentic = errors.New("not authentic")
	// errNoSum is errNotAuthentic where the plaintext does not even end in the packet that holds its hash.
	errNoSum = errors.New("no hash at the end")
)

const (
	sumMark     = "\xd3\x14"
	trailerSize = len(sumMark) + sha1.Size
)

// decryptCFB reads past the random block, whose repeated end one wrong key in 65,536 passes.
func decryptCFB(data *packet, s session) (io.Reader, error) {
	block, err := s.cipher.new(s.key)
	if err != nil {
		return nil, errWrongKey
	}
	size := block.BlockSize()
	stored, err := take(data, size+2)
	if err != nil {
		return nil, err
	}
	prefix := make([]byte, len(stored))
	stream := cfb(block, make([]byte, size))
	stream.XORKeyStream(prefix, stored)
	if !bytes.Equal(prefix[size-2:size], prefix[size:]) {
		return nil, errWrongKey
	}
	if data.tag == tagUnprotectedData {
		return cipher.StreamReader{S: cfb(block, stored[2:]), R: data}, nil
	}
	summed := &summedReader{plain: bufio.NewReaderSize(cipher.StreamReader{S: stream, R: data}, bufferSize)}
	summed.sum = sha1.New()
	summed.sum.Write(prefix)
	return summed, nil
}

// A summedReader holds back the hash at the plaintext's end, and ends well only if that is right.
type summedReader struct {
	plain *bufio.Reader
	sum   hash.Hash
	err   error
}

func (r *summedReader) Read(into []byte) (int, error) {
	if r.err != nil {
		return 0, r.err
	}
	ahead, err := r.plain.Peek(trailerSize + 1)
	if err != nil {
		r.err = r.finish(ahead, err)
		return 0, r.err
	}
	n, _ := r.plain.Read(into[:min(len(into), r.plain.Buffered()-trailerSize)]) // it is in the buffer
	r.sum.Write(into[:n])
	return n, nil
}

func (r *summedReader) finish(trailer []byte, cause error) error {
	stated, hasMark := bytes.CutPrefix(trailer, []byte(sumMark))
	r.sum.Write([]byte(sumMark))
	switch {
	case !errors.Is(cause, io.EOF):
		return cause
	case !hasMark:
		return errNoSum
	case subtle.ConstantTimeCompare(stated, r.sum.Sum(nil)) != 1:
		return errNotAuthentic
	}
	return io.EOF
}
