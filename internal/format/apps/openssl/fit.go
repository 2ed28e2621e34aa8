package openssl

import (
	"bytes"
	"slices"

	"rescate/internal/crypt"
	"rescate/internal/input"
)

// The evidence, in bits, that makes a setting the right one. A wrong key gives n bits at most 1 time in 2ⁿ.
const (
	enoughForText = 24 // fifteen bytes of text, and one of padding
	enoughForData = 30
	// enoughForGuess allows for some 2²¹ combinations of near misses and settings.
	enoughForGuess = 48
	// enoughWithNoEnd is for a file whose padding is wrong, which a wrong key explains far more often than damage does.
	enoughWithNoEnd = 64
)

// ends holds the start and the end of a file's ciphertext, which is all that testing a key needs.
type ends struct {
	file        *input.File
	start, tail []byte
	// lastByte is where the file ends without the blanks or zeros that may have been added to it.
	lastByte int64
}

func readEnds(file *input.File) (*ends, error) {
	const startSize, tailSize = 4 << 10, 8 << 10
	e := &ends{file: file}
	e.start = make([]byte, min(startSize, file.Size-headerSize))
	e.tail = make([]byte, min(tailSize, file.Size-headerSize))
	if err := file.Fill(e.start, headerSize); err != nil {
		return nil, err
	}
	if err := file.Fill(e.tail, file.Size-int64(len(e.tail))); err != nil {
		return nil, err
	}
	added := len(e.tail) - len(bytes.TrimRight(e.tail, "\x00\r\n "))
	e.lastByte = file.Size - int64(added)
	return e, nil
}

// bestFit tries each cipher with the bytes of one derivation. It returns nil if none is convincing.
func (e *ends) bestFit(kdf derivation, derived []byte, isGuess bool) *plaintext {
	for _, c := range ciphers {
		p := &plaintext{file: e.file, kdf: kdf, cipher: c}
		p.decrypt = c.withKey(derived[:c.keySize])
		p.iv = derived[c.keySize:][:c.blockSize]
		if e.fits(p, isGuess) {
			return p
		}
	}
	return nil
}

// fits finds where the plaintext ends, and reports whether its key is right.
func (e *ends) fits(p *plaintext, isGuess bool) bool {
	block := int64(p.cipher.blockSize)
	p.end = (e.lastByte + block - 1) / block * block // the header is whole blocks too
	padding := e.paddingOf(p)
	p.hasEnd = padding > 0
	if !p.hasEnd {
		p.end = e.file.Size / block * block
	}
	p.size = p.end - headerSize - int64(padding)

	sampled := min(int64(len(e.start)), p.end-headerSize)
	if !p.hasEnd {
		const quickLook = 256 // most wrong keys come this way
		sampled = min(sampled, quickLook)
	}
	sample := p.decrypt(p.iv, e.start[:sampled])
	sample = sample[:min(sampled, p.size)]
	bits := 8*float64(padding) + evidenceIn(sample)
	switch {
	case !p.hasEnd:
		return bits >= enoughWithNoEnd
	case isGuess:
		return bits >= enoughForGuess
	case isText(sample):
		return bits >= enoughForText
	}
	return bits >= enoughForData
}

// paddingOf returns the length of the padding that ends at p.end, or 0 if there is none.
func (e *ends) paddingOf(p *plaintext) int {
	block := p.cipher.blockSize
	after := e.file.Size - p.end
	if after < 0 || after > int64(len(e.tail)) {
		return 0
	}
	chain := e.tail[:int64(len(e.tail))-after]
	if p.end-int64(len(chain)) == headerSize {
		chain = slices.Concat(p.iv, chain)
	}
	if len(chain) < 2*block {
		return 0
	}
	chain = chain[len(chain)-2*block:]
	last, isPadded := crypt.Unpad(p.decrypt(chain[:block], chain[block:]))
	if !isPadded {
		return 0
	}
	return block - len(last)
}
