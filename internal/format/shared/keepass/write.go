package keepass

import (
	"context"
	"crypto/cipher"

	"rescate/core/vault"
	"rescate/internal/format"
)

const generator = "Rescate"

// Written is a document as version 4 of KDBX holds it.
type Written struct {
	XML         []byte
	Attachments [][]byte // which the XML refers to by their place
	Losses      format.Losses
	Respelled   Respelled
}

// Write makes a document of contents. A file that belongs to no entry gets one of its own.
func Write(ctx context.Context, contents *vault.Contents, mask cipher.Stream) (Written, error) {
	var losses format.Losses
	x := &xmlWriter{mask: mask}
	x.WriteString(`<?xml version="1.0" encoding="UTF-8"?>`)
	if stored, isKeePass := contents.Original.(*Document); isKeePass {
		if err := stored.writeTo(x, &losses); err != nil {
			return Written{}, err
		}
	} else {
		newBuilder(x, &losses, contents.Files).writeTree(ctx, newTree(contents))
	}
	return Written{XML: x.Bytes(), Attachments: x.attachments, Losses: losses, Respelled: x.respelled}, ctx.Err()
}
