package aescrypt

import (
	"bytes"
	"crypto/aes"
	"crypto/sha256"

	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

const (
	magic         = "AES"
	startSize     = 5 // the magic, the format and one more byte
	newestVersion = 3
	blockSize     = aes.BlockSize
	macSize       = sha256.Size
	sealedKeySize = blockSize + crypt.KeySize

	mostExtensions = 64 // writers add two or three
)

// locked is a file whose header has been read.
type locked struct {
	file      *input.File
	version   byte
	createdBy string // not authenticated
	rounds    uint64
	iv        []byte
	sealedKey []byte // format 0 has none
	keyMAC    []byte

	spans []repair.Span // of the header, without the content of its extensions
	start int64         // of the ciphertext
}

// readHeader returns what it has found even after an error.
func readHeader(file *input.File) (*locked, error) {
	l := &locked{file: file, version: file.Head()[len(magic)], start: startSize, spans: repair.First(startSize)}
	if l.version > newestVersion {
		return l, fault.Unsupported("newer-version", "AES Crypt", l.version)
	}
	if l.version >= 2 {
		if err := l.readExtensions(); err != nil {
			return l, err
		}
	}
	var roundsSize, keySize, keyMACSize uint64
	if l.version >= 1 {
		keySize, keyMACSize = sealedKeySize, macSize
	}
	if l.version == 3 {
		roundsSize = 4
	}
	fields, err := l.take(roundsSize + blockSize + keySize + keyMACSize)
	if err != nil {
		return l, err
	}
	l.rounds = fields.Uint(roundsSize)
	l.iv = fields.Bytes(blockSize)
	l.sealedKey = fields.Bytes(keySize)
	l.keyMAC = fields.Bytes(keyMACSize)
	return l, nil
}

// take reads the header's next bytes.
func (l *locked) take(size uint64) (*format.Cursor, error) {
	data := make([]byte, size)
	span := repair.Span{Start: l.start, End: l.start + int64(size)}
	l.spans = append(l.spans, span)
	l.start = span.End
	return format.BigEndian(data), l.file.Fill(data, span.Start)
}

func (l *locked) readExtensions() error {
	const longestRead = 128
	for range mostExtensions {
		field, err := l.take(2)
		size := int64(field.Uint(2))
		if err != nil || size == 0 {
			return err
		}
		extension := make([]byte, min(size, longestRead))
		if err := l.file.Fill(extension, l.start); err != nil {
			return err
		}
		if writer, isNamed := bytes.CutPrefix(extension, []byte("CREATED_BY\x00")); isNamed {
			l.createdBy = string(writer)
		}
		l.start += size
	}
	return fault.Damaged("header-damaged", l.file.Name)
}

func (l *locked) hasLengthByte() bool { return l.version < 3 }

// lengthByteAt returns the offset of the length byte, for a ciphertext with that end.
func (l *locked) lengthByteAt(end int64) int64 {
	if l.version == 0 {
		return startSize - 1
	}
	return end
}

// trailerSize counts the bytes that follow the ciphertext.
func (l *locked) trailerSize() int64 {
	if l.version == 1 || l.version == 2 {
		return 1 + macSize
	}
	return macSize
}

// wholeBlocksUpTo returns the end of the last block that ends at offset or before it.
func (l *locked) wholeBlocksUpTo(offset int64) int64 {
	return l.start + max(offset-l.start, 0)/blockSize*blockSize
}
