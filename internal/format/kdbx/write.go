package kdbx

import (
	"context"
	"encoding/binary"
	"encoding/hex"
	"io"
	"math"
	"slices"

	"golang.org/x/crypto/chacha20"

	"rescate/internal/crypt"
)

// A Group is a folder of a database to write.
type Group struct {
	Name    string
	Entries []Record
	Groups  []*Group
}

// A Record is an entry to write. The names of its strings, and of its attachments, must differ.
type Record struct {
	Strings     []String
	Attachments []Attachment
	Tags        string
}

// A String is one field. Its Name must be [Writable]; its Value may be anything.
type String struct {
	Name, Value string
	Protected   bool
}

// An Attachment is one file of a Record.
type Attachment struct {
	Name    string
	Content []byte
}

// Write writes root as KDBX 4.0, with Argon2id and ChaCha20.
func Write(ctx context.Context, w io.Writer, passphrase []byte, root *Group) error {
	kdf := crypt.Argon2{Passes: 10, KiB: 64 << 10, Lanes: 2, Salt: crypt.Random(32)}
	derived, err := kdf.Key(ctx, hash(hash(passphrase)), crypt.KeySize)
	if err != nil {
		return err
	}
	seed := crypt.Random(32)
	iv := crypt.Random(12)
	streamKey := crypt.Random(64)
	k := newKeys(seed, derived)
	header := outerHeader(kdf, seed, iv)
	if _, err := w.Write(slices.Concat(header, hash(header), k.mac(math.MaxUint64, header))); err != nil {
		return err
	}

	document := xmlWriter{mask: innerStream(streamChaCha20, streamKey)}
	document.file(root)
	le := binary.LittleEndian
	pieces := [][]byte{field(innerStreamID, le.AppendUint32(nil, streamChaCha20)), field(innerStreamKey, streamKey)}
	for _, content := range document.attachments {
		const noFlags = 0
		frame := le.AppendUint32([]byte{innerAttachment}, uint32(1+len(content)))
		pieces = append(pieces, append(frame, noFlags), content)
	}
	pieces = append(pieces, field(fieldEnd, nil), document.Bytes())

	stream, _ := chacha20.NewUnauthenticatedCipher(k.cipher, iv) // the sizes are fixed
	index := uint64(0)
	writeBlock := func(plain []byte) error {
		block := make([]byte, len(plain))
		stream.XORKeyStream(block, plain)
		_, err := w.Write(append(k.blockMAC(index, block), sized(block)...))
		index++
		return err
	}
	for _, piece := range pieces {
		for plain := range slices.Chunk(piece, 1<<20) {
			if err := writeBlock(plain); err != nil {
				return err
			}
		}
	}
	return writeBlock(nil)
}

func sized(data []byte) []byte {
	return append(binary.LittleEndian.AppendUint32(nil, uint32(len(data))), data...)
}

func field(id byte, data []byte) []byte { return append([]byte{id}, sized(data)...) }

func outerHeader(kdf crypt.Argon2, seed, iv []byte) []byte {
	const typeUint32, typeUint64, typeBytes = 0x04, 0x05, 0x42
	le := binary.LittleEndian
	uuid := func(id string) []byte {
		decoded, _ := hex.DecodeString(id) // a constant
		return decoded
	}
	param := func(kind byte, name string, value []byte) []byte {
		return append(field(kind, []byte(name)), sized(value)...)
	}
	params := slices.Concat(
		[]byte{0, 1}, // the dictionary's version
		param(typeBytes, "$UUID", uuid(argon2idID)),
		param(typeBytes, "S", kdf.Salt),
		param(typeUint64, "I", le.AppendUint64(nil, kdf.Passes)),
		param(typeUint64, "M", le.AppendUint64(nil, kdf.KiB<<10)),
		param(typeUint32, "P", le.AppendUint32(nil, uint32(kdf.Lanes))),
		param(typeUint32, "V", le.AppendUint32(nil, 0x13)),
		[]byte{0},
	)
	return slices.Concat(
		[]byte(signature+kdbxMarker),
		[]byte{0, 0, 4, 0}, // version 4.0
		field(fieldCipher, uuid(chachaID)),
		field(fieldCompression, make([]byte, 4)),
		field(fieldMasterSeed, seed),
		field(fieldIV, iv),
		field(fieldKDF, params),
		field(fieldEnd, []byte("\r\n\r\n")),
	)
}
