package keepass

import (
	"bytes"
	"crypto/cipher"
	"encoding/base64"
	"fmt"
	"strings"

	"rescate/internal/text/xmltree"
)

const protectedAttribute = ` Protected="True"`

var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#13;")

// An xmlWriter writes a database's XML, and collects the attachments that it refers to.
type xmlWriter struct {
	bytes.Buffer
	mask        cipher.Stream
	attachments [][]byte
	respelled   Respelled
	isNoted     map[string]bool // among respelled.Names
}

// pool adds an attachment, and returns the attribute that refers to it.
func (x *xmlWriter) pool(content []byte) (attribute string) {
	x.attachments = append(x.attachments, content)
	return fmt.Sprintf(` Ref="%d"`, len(x.attachments)-1)
}

func (x *xmlWriter) start(name, attributes string) { x.WriteString("<" + name + attributes + ">") }

func (x *xmlWriter) end(name string) { x.WriteString("</" + name + ">") }

func (x *xmlWriter) element(e *xmltree.Element) {
	stored := e.Text
	switch {
	case e.HasChildren():
		x.start(e.Name, e.Attributes)
		x.children(e)
	case isProtected(e), e.Name == "Value" && !fitsXML(e.Text):
		stored = AsStored(e.Text)
		masked := []byte(stored)
		x.mask.XORKeyStream(masked, masked)
		x.start(e.Name, protectedAttribute)
		x.WriteString(base64.StdEncoding.EncodeToString(masked))
	default:
		stored = forXML(e.Text)
		x.start(e.Name, e.Attributes)
		x.WriteString(escaper.Replace(stored))
	}
	if stored != e.Text {
		x.noteSpelled(e.Name, stored)
	}
	x.end(e.Name)
}

func (x *xmlWriter) children(e *xmltree.Element) {
	for child := range e.Children() {
		x.element(child)
	}
}
