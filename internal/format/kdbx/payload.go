package kdbx

import (
	"bytes"
	"compress/gzip"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"io"
	"strconv"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/text/xmltree"
	"rescate/internal/work/memory"
)

// The fields of version 4's inner header.
const (
	innerStreamID   = 1
	innerStreamKey  = 2
	innerAttachment = 3
)

var errMalformed = fault.Damaged("kdbx-malformed")

// readPayload always returns contents. In a damaged payload they are the entries that are whole.
func (h *header) readPayload(payload []byte, damaged bool) (*vault.Contents, error) {
	db := database{contents: &vault.Contents{}, attachments: map[string][]byte{}}
	if h.number(fieldCompression) == compressionGzip {
		var err error
		payload, err = inflate(payload, limit.InMemory)
		if err != nil && !damaged {
			return db.contents, err
		}
	}
	stored, err := h.readInnerHeader(payload, db.attachments)
	if err != nil {
		return db.contents, err
	}
	document, err := stored.parse()
	if err != nil && !damaged {
		return db.contents, err
	}
	file := document.Child("KeePassFile")
	if !damaged {
		if err := h.checkDocument(file, db.contents); err != nil {
			return db.contents, err
		}
	}
	db.read(file)
	if !damaged {
		db.contents.Original = stored
	}
	return db.contents, nil
}

// readInnerHeader takes the attachments and the key of the protected values off the front of a
// version 4 payload. Version 3 has the first in its XML, and the second in its outer header.
func (h *header) readInnerHeader(payload []byte, attachments map[string][]byte) (*original, error) {
	c := format.LittleEndian(payload)
	streamID := h.number(fieldStreamID)
	streamKey := h.fields[fieldStreamKey]
	for ended := h.major < 4; !ended; {
		id := c.Uint(1)
		field := c.Sized(4)
		switch {
		case c.Short:
			return nil, errMalformed
		case id == innerStreamID:
			streamID = littleEndian(field)
		case id == innerStreamKey:
			streamKey = field
		case id == innerAttachment && len(field) > 0:
			attachments[strconv.Itoa(len(attachments))] = field[1:] // after a flag
		}
		ended = id == fieldEnd
	}
	if innerStream(streamID, streamKey) == nil {
		return nil, fault.Unsupported("unknown-setting", "KeePass", fmt.Sprint("inner stream ", streamID))
	}
	stored := &original{
		xml:         string(c.Rest),
		streamID:    streamID,
		streamKey:   bytes.Clone(streamKey),
		attachments: attachments,
	}
	stored.layout = layout{is41: h.major == 4 && h.minor > 0, publicData: bytes.Clone(h.fields[fieldPublicData])}
	return stored, nil
}

// checkDocument also ties version 3's header, with the key of the protected values, to the body.
func (h *header) checkDocument(file *xmltree.Element, contents *vault.Contents) error {
	storedHash := file.Child("Meta").Value("HeaderHash")
	switch {
	case file.Child("Root") == nil:
		return errMalformed
	case h.major == 4:
	case storedHash == "":
		contents.Warnings = append(contents.Warnings, fault.Note("kdbx-no-header-hash"))
	case storedHash != base64.StdEncoding.EncodeToString(hash(h.raw)):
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
	statedSize := int64(binary.LittleEndian.Uint32(packed[len(packed)-4:]))
	hint := min(statedSize, 64*int64(len(packed)), most)
	if memory.Check(3*hint) != nil {
		hint = 0
	}
	plain := bytes.NewBuffer(make([]byte, 0, hint+bytes.MinRead))
	size, err := plain.ReadFrom(io.LimitReader(stream, most+1))
	if size > most {
		return nil, fault.TooLarge("file-too-large", "KDBX", limit.InMemory>>20)
	}
	if err != nil {
		return plain.Bytes(), errMalformed
	}
	return plain.Bytes(), nil
}
