package kdbx

import (
	"bytes"
	"compress/gzip"
	"crypto/cipher"
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"io"
	"strconv"
	"strings"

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
	db := database{contents: &vault.Contents{}, attachments: map[string][]byte{}, binaryTimes: h.major == 4}
	if h.number(fieldCompression) == compressionGzip {
		var err error
		payload, err = inflate(payload, limit.InMemory)
		if err != nil && !damaged {
			return db.contents, err
		}
	}
	mask, xml, err := h.readInnerHeader(payload, db.attachments)
	if err != nil {
		return db.contents, err
	}
	document, err := parseXML(string(xml), mask)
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
	return db.contents, nil
}

// readInnerHeader takes the attachments and the key of the protected values off the front of a
// version 4 payload. Version 3 has the first in its XML, and the second in its outer header.
func (h *header) readInnerHeader(payload []byte, attachments map[string][]byte) (cipher.Stream, []byte, error) {
	c := format.LittleEndian(payload)
	streamID := h.number(fieldStreamID)
	streamKey := h.fields[fieldStreamKey]
	for ended := h.major < 4; !ended; {
		id := c.Uint(1)
		field := c.Sized(4)
		switch {
		case c.Short:
			return nil, nil, errMalformed
		case id == innerStreamID:
			streamID = littleEndian(field)
		case id == innerStreamKey:
			streamKey = field
		case id == innerAttachment && len(field) > 0:
			attachments[strconv.Itoa(len(attachments))] = field[1:] // after a flag
		}
		ended = id == fieldEnd
	}
	mask := innerStream(streamID, streamKey)
	if mask == nil {
		return nil, nil, fault.Unsupported("unknown-setting", "KeePass", fmt.Sprint("inner stream ", streamID))
	}
	return mask, c.Rest, nil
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

// inlineAttachment reads one of version 3's attachments, which lie in the XML.
func (db *database) inlineAttachment(stored *xmltree.Element) (content []byte, err error) {
	content = []byte(stored.Text)
	if !stored.Closed {
		return nil, errMalformed
	}
	if !isProtected(stored) {
		content, err = base64.StdEncoding.DecodeString(strings.TrimSpace(stored.Text))
		if err != nil {
			return nil, errMalformed
		}
	}
	if isTrue(stored.Attribute("Compressed")) && len(content) > 0 {
		content, err = inflate(content, limit.InMemory-db.inflated)
		db.inflated += int64(len(content))
	}
	return content, err
}
