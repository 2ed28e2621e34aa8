// Package keepass reads and writes the XML document of KeePass 2: the inside of a KDBX
// file, an XML export, and what the older KeePass formats are turned into.
package keepass

import (
	"encoding/base64"
	"errors"
	"strings"

	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/xmltree"
)

// A Document is a database as it was stored. An export writes its XML again, and so
// keeps all that it has, known to us or not: identifiers, references, history, icons.
type Document struct {
	XML         string
	MaskID      uint64 // 0 where protected values are not masked
	MaskKey     []byte
	Attachments map[string][]byte // by the ID that entries refer to

	// The header of an export keeps these two.
	Is41       bool
	PublicData []byte // settings of plugins and of KeePassXC

	saves []*Document // set in the place of XML, where this is a merge of those
}

// Parse returns the KeePassFile element, or after an error, as much of it as came before.
// It unmasks protected values in the order in which it meets them, because they all share one key stream.
func (d *Document) Parse(b *budget.Budget) (*xmltree.Element, error) {
	if d.saves != nil {
		m, err := mergeSaves(d.saves)
		return m.file, err
	}
	mask := Mask(d.MaskID, d.MaskKey)
	document, err := xmltree.Parse(d.XML, b, func(e *xmltree.Element) error {
		if e.Attributes == "" || mask == nil || !isProtected(e) {
			return nil
		}
		value, err := base64.StdEncoding.DecodeString(strings.TrimSpace(e.Text))
		if err != nil {
			return format.ErrMalformed
		}
		mask.XORKeyStream(value, value)
		e.Text = string(value)
		return nil
	})
	if errors.Is(err, xmltree.ErrMalformed) {
		err = format.ErrMalformed
	}
	return document.Child("KeePassFile"), err
}

func isProtected(e *xmltree.Element) bool { return isTrue(e.Attribute("Protected")) }

// isProtectedInMemory reads the mark of a secret in an XML export, and in KDBX 2.
func isProtectedInMemory(e *xmltree.Element) bool { return isTrue(e.Attribute("ProtectInMemory")) }

func isTrue(text string) bool { return len(text) == len("True") && strings.EqualFold(text, "True") }
