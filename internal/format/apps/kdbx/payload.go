package kdbx

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"strconv"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/xmltree"
	"rescate/internal/work/memory"
)

// The fields of version 4's inner header.
const (
	innerStreamID   = 1
	innerStreamKey  = 2
	innerAttachment = 3
)

// noHeaderHash means that nothing binds the key of the protected values.
var noHeaderHash = fault.Note("kdbx-no-header-hash")

// readPayload always returns contents. In a damaged payload they are the entries that are whole.
func (h *header) readPayload(payload []byte, damaged bool, b *budget.Budget) (*vault.Contents, error) {
	nothing := &vault.Contents{}
	if h.number(fieldCompression) == compressionGzip {
		var err error
		payload, err = format.GunzipVault(payload, b)
		if err != nil && !damaged {
			return nothing, err
		}
	}
	stored, err := h.readInnerHeader(payload, b)
	if err != nil {
		return nothing, err
	}
	const memoryPerByte = 5 // of XML, for its tree and its entries
	release := memory.Headroom(memoryPerByte * int64(len(stored.XML)))
	defer release()
	file, err := stored.Parse(b)
	if damaged {
		return keepass.Read(file, stored.Attachments, b), nil
	}
	if err != nil {
		return nothing, err
	}
	warnings, err := h.checkDocument(file)
	if err != nil {
		return nothing, err
	}
	contents := keepass.Read(file, stored.Attachments, b)
	contents.Warnings = append(warnings, contents.Warnings...)
	contents.Original = stored
	return contents, nil
}

// readInnerHeader takes the attachments and the key of the protected values off the front of a
// version 4 payload. Version 3 has the first in its XML, and the second in its outer header.
func (h *header) readInnerHeader(payload []byte, b *budget.Budget) (*keepass.Document, error) {
	attachments := map[string][]byte{}
	c := format.LittleEndian(payload)
	streamID := h.number(fieldStreamID)
	streamKey := h.fields[fieldStreamKey]
	for ended := h.major < 4; !ended; {
		id := c.Uint(1)
		field := c.Sized(4)
		switch {
		case c.Short:
			return nil, format.ErrMalformed
		case b.Take(budget.Value) != nil:
			return nil, b.Err()
		case id == innerStreamID:
			streamID = littleEndian(field)
		case id == innerStreamKey:
			streamKey = field
		case id == innerAttachment && len(field) > 0:
			attachments[strconv.Itoa(len(attachments))] = field[1:] // after a flag
		}
		ended = id == fieldEnd
	}
	if keepass.Mask(streamID, streamKey) == nil {
		return nil, fault.Unsupported("unknown-setting", "KeePass", fmt.Sprint("inner stream ", streamID))
	}
	if err := b.Take(int64(len(c.Rest))); err != nil {
		return nil, err
	}
	return &keepass.Document{
		XML:         string(c.Rest),
		MaskID:      streamID,
		MaskKey:     bytes.Clone(streamKey),
		Attachments: attachments,
		Is41:        h.major == 4 && h.minor > 0,
		PublicData:  bytes.Clone(h.fields[fieldPublicData]),
	}, nil
}

// checkDocument also ties version 3's header, with the key of the protected values, to the body.
func (h *header) checkDocument(file *xmltree.Element) (warnings []vault.Note, err error) {
	storedHash := file.Child("Meta").Value("HeaderHash")
	switch {
	case file.Child("Root") == nil:
		return nil, format.ErrMalformed
	case h.major == 4:
	case storedHash == "":
		return []vault.Note{noHeaderHash}, nil
	case storedHash != base64.StdEncoding.EncodeToString(hash(h.raw)):
		return nil, format.ErrMalformed
	}
	return nil, nil
}
