package kdbx

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"crypto/cipher"
	"crypto/sha512"
	"crypto/subtle"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"io"
	"strconv"
	"strings"

	"golang.org/x/crypto/chacha20"
	"golang.org/x/crypto/salsa20/salsa" //nolint:staticcheck // KDBX 3.1 needs the bare key stream

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/memory"
)

// The fields of version 4's inner header, and the streams that mask protected values.
const (
	innerStreamID   = 1
	innerStreamKey  = 2
	innerAttachment = 3

	streamSalsa20  = 2
	streamChaCha20 = 3
)

var errMalformed = fault.Damaged("kdbx-malformed")

// readPayload always returns contents. In a damaged payload they are the entries that are whole.
func (h *header) readPayload(payload []byte, damaged bool) (*vault.Contents, error) {
	db := database{contents: &vault.Contents{}, attachments: map[string][]byte{}, binaryTimes: h.major == 4}
	var inflateErr error
	if h.number(fieldCompression) == 1 {
		payload, inflateErr = inflate(payload, limit.InMemory)
		if inflateErr != nil && !damaged {
			return db.contents, inflateErr
		}
	}

	c := format.LittleEndian(payload)
	streamID := h.number(fieldStreamID)
	streamKey := h.fields[fieldStreamKey]
	for id := uint64(1); h.major == 4 && id != fieldEnd && !c.Short; {
		id = c.Uint(1)
		switch field := c.Sized(4); {
		case id == innerStreamID:
			streamID = littleEndian(field)
		case id == innerStreamKey:
			streamKey = field
		case id == innerAttachment && len(field) > 0:
			db.attachments[strconv.Itoa(len(db.attachments))] = field[1:] // after a flag
		}
	}
	mask := innerStream(streamID, streamKey)
	if c.Short {
		return db.contents, errMalformed
	}
	if mask == nil {
		return db.contents, fault.Unsupported("unknown-setting", "KeePass", fmt.Sprint("inner stream ", streamID))
	}

	document, err := parseXML(string(c.Rest), mask)
	file := document.child("KeePassFile")
	meta := file.child("Meta")
	if !damaged {
		err = cmp.Or(err, h.checkHash(meta, db.contents))
		if err != nil || file.child("Root") == nil {
			return db.contents, cmp.Or(err, errMalformed)
		}
	}
	db.recycleBin = meta.value("RecycleBinUUID")
	for stored := range meta.child("Binaries").all("Binary") {
		if content, err := db.inlineAttachment(stored); err == nil {
			db.attachments[stored.attribute("ID")] = content
		}
	}
	for root := range file.child("Root").all("Group") {
		db.addGroup(root, nil, "")
	}
	return db.contents, nil
}

// checkHash ties version 3's header, with the key of the protected values, to the body.
func (h *header) checkHash(meta *element, contents *vault.Contents) error {
	switch stored := meta.value("HeaderHash"); {
	case h.major == 4:
	case stored == "":
		contents.Warnings = append(contents.Warnings, fault.Note("kdbx-no-header-hash"))
	case stored != base64.StdEncoding.EncodeToString(hash(h.raw)):
		return errMalformed
	}
	return nil
}

// inflate returns what it could, even with an error.
func inflate(packed []byte, most int64) ([]byte, error) {
	stream, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, errMalformed
	}
	stream.Multistream(false)
	// gzip ends with the size. It is only a hint: damage can say anything there.
	hint := min(int64(binary.LittleEndian.Uint32(packed[len(packed)-4:])), 64*int64(len(packed)), most)
	if memory.Check(3*hint) != nil {
		hint = 0
	}
	plain := bytes.NewBuffer(make([]byte, 0, hint+bytes.MinRead))
	if size, err := plain.ReadFrom(io.LimitReader(stream, most+1)); size > most {
		return nil, fault.TooLarge("file-too-large", "KDBX", limit.InMemory>>20)
	} else if err != nil {
		return plain.Bytes(), errMalformed
	}
	return plain.Bytes(), nil
}

func innerStream(id uint64, key []byte) cipher.Stream {
	switch id {
	case streamSalsa20:
		return &salsaStream{key: [32]byte(hash(key)), input: [16]byte{0xe8, 0x30, 0x09, 0x4b, 0x97, 0x20, 0x5d, 0x2a}}
	case streamChaCha20:
		sum := sha512.Sum512(key)
		stream, _ := chacha20.NewUnauthenticatedCipher(sum[:32], sum[32:44]) // the sizes are fixed
		return stream
	}
	return nil
}

// salsaStream keeps its place between calls, which x/crypto's Salsa20 does not.
type salsaStream struct {
	key    [32]byte
	input  [16]byte // the nonce, then the block counter
	unused []byte
}

func (s *salsaStream) XORKeyStream(dst, src []byte) {
	for len(src) > 0 {
		if len(s.unused) == 0 {
			s.unused = make([]byte, 64)
			salsa.XORKeyStream(s.unused, s.unused, &s.input, &s.key)
			binary.LittleEndian.PutUint64(s.input[8:], binary.LittleEndian.Uint64(s.input[8:])+1)
		}
		n := subtle.XORBytes(dst, src, s.unused)
		dst, src, s.unused = dst[n:], src[n:], s.unused[n:]
	}
}

// inlineAttachment reads one of version 3's attachments, which lie in the XML.
func (db *database) inlineAttachment(stored *element) (content []byte, err error) {
	content = []byte(stored.text)
	if !stored.closed {
		return nil, errMalformed
	}
	if !stored.protected {
		content, err = base64.StdEncoding.DecodeString(strings.TrimSpace(stored.text))
		if err != nil {
			return nil, errMalformed
		}
	}
	if strings.EqualFold(stored.attribute("Compressed"), "True") && len(content) > 0 {
		content, err = inflate(content, limit.InMemory-db.inflated)
		db.inflated += int64(len(content))
	}
	return content, err
}
