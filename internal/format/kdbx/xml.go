package kdbx

import (
	"crypto/cipher"
	"encoding/base64"
	"errors"
	"strings"

	"rescate/internal/text/xmltree"
)

// parseXML unmasks protected values in the order in which it meets them, for all share one key stream.
func parseXML(text string, mask cipher.Stream) (*xmltree.Element, error) {
	document, err := xmltree.Parse(text, func(e *xmltree.Element) error {
		if !isProtected(e) {
			return nil
		}
		value, err := base64.StdEncoding.DecodeString(strings.TrimSpace(e.Text))
		if err != nil {
			return errMalformed
		}
		mask.XORKeyStream(value, value)
		e.Text = string(value)
		return nil
	})
	if errors.Is(err, xmltree.ErrMalformed) {
		return document, errMalformed
	}
	return document, err
}

func isProtected(e *xmltree.Element) bool { return isTrue(e.Attribute("Protected")) }

func isTrue(text string) bool { return strings.EqualFold(text, "True") }
