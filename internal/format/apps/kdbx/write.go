package kdbx

import (
	"context"
	"encoding/binary"
	"encoding/hex"
	"io"
	"math"
	"slices"

	"golang.org/x/crypto/chacha20"

	"rescate/core/vault"
	"rescate/internal/crypt"
	"rescate/internal/format"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/outcome/fault"
)

// Write writes contents as KDBX 4, with Argon2id and ChaCha20. A file that belongs to no entry gets one of its own.
func Write(ctx context.Context, w io.Writer, key format.Key, contents *vault.Contents) (format.Losses, error) {
	streamKey := crypt.Random(64)
	written, err := keepass.Write(ctx, contents, keepass.Mask(keepass.MaskChaCha20, streamKey))
	if err != nil {
		return format.Losses{}, err
	}
	for _, place := range written.Respelled.Values {
		written.Losses.Add(fault.Note("kdbx-value-spelled", place.Title, place.Field))
	}
	for _, name := range written.Respelled.Names {
		written.Losses.Add(fault.Note("kdbx-name-spelled", name))
	}
	kept, isKeePass := contents.Original.(*keepass.Document)
	if !isKeePass {
		kept = &keepass.Document{}
	}
	return written.Losses, encrypt(ctx, w, key, kept, payloadOf(written, streamKey))
}

// payloadOf returns the inner header and the XML in pieces, so that no attachment is copied.
func payloadOf(written keepass.Written, streamKey []byte) (pieces [][]byte) {
	le := binary.LittleEndian
	pieces = append(
		pieces,
		field(innerStreamID, le.AppendUint32(nil, keepass.MaskChaCha20)),
		field(innerStreamKey, streamKey),
	)
	for _, content := range written.Attachments {
		const noFlags = 0
		frame := le.AppendUint32([]byte{innerAttachment}, uint32(1+len(content)))
		pieces = append(pieces, append(frame, noFlags), content)
	}
	return append(pieces, field(fieldEnd, nil), written.XML)
}

func encrypt(ctx context.Context, w io.Writer, key format.Key, kept *keepass.Document, payload [][]byte) error {
	kdf := crypt.Argon2{Passes: 10, KiB: 64 << 10, Lanes: 2, Salt: crypt.Random(32)}
	derived, err := kdf.Key(ctx, key.Deriver, hash(hash(key.Passphrase)), crypt.KeySize)
	if err != nil {
		return err
	}
	seed := crypt.Random(32)
	iv := crypt.Random(12)
	k := newKeys(seed, derived)
	header := outerHeader(kdf, seed, iv, kept)
	if _, err := w.Write(slices.Concat(header, hash(header), k.mac(math.MaxUint64, header))); err != nil {
		return err
	}

	stream, _ := chacha20.NewUnauthenticatedCipher(k.cipher, iv) // the sizes are fixed
	index := uint64(0)
	writeBlock := func(plain []byte) error {
		block := make([]byte, len(plain))
		stream.XORKeyStream(block, plain)
		_, err := w.Write(append(k.blockMAC(index, block), sized(block)...))
		index++
		return err
	}
	for _, piece := range payload {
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

func outerHeader(kdf crypt.Argon2, seed, iv []byte, kept *keepass.Document) []byte {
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
	version := []byte{0, 0, 4, 0}
	if kept.Is41 {
		version[0] = 1
	}
	var publicData []byte
	if len(kept.PublicData) > 0 {
		publicData = field(fieldPublicData, kept.PublicData)
	}
	return slices.Concat(
		[]byte(keepass.Signature+kdbxMarker),
		version,
		field(fieldCipher, uuid(chachaID)),
		field(fieldCompression, make([]byte, 4)),
		field(fieldMasterSeed, seed),
		field(fieldIV, iv),
		field(fieldKDF, params),
		publicData,
		field(fieldEnd, []byte("\r\n\r\n")),
	)
}
