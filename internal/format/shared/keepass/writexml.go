package keepass

import (
	"bytes"
	"crypto/cipher"
	"encoding/base64"
	"fmt"
	"strings"
	"unicode/utf8"

	"rescate/internal/text"
	"rescate/internal/text/xmltree"
)

const protectedAttribute = ` Protected="True"`

// fitsXML reports whether XML can hold s.
func fitsXML(s string) bool {
	isForbidden := func(r rune) bool {
		isLayout := r == '\n' || r == '\r' || r == '\t'
		return r < ' ' && !isLayout || r == 0xfffe || r == 0xffff
	}
	return utf8.ValidString(s) && !strings.ContainsFunc(s, isForbidden)
}

// forXML spells out what XML cannot hold. It is for names: a value is protected instead, which is base64.
func forXML(s string) string {
	if fitsXML(s) {
		return s
	}
	return strings.NewReplacer("\ufffe", `\ufffe`, "\uffff", `\uffff`).Replace(text.Escape(s))
}

var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#13;")

// An xmlWriter writes a database's XML, and collects the attachments that it refers to.
type xmlWriter struct {
	bytes.Buffer
	mask        cipher.Stream
	attachments [][]byte
}

// pool adds an attachment, and returns the attribute that refers to it.
func (x *xmlWriter) pool(content []byte) (attribute string) {
	x.attachments = append(x.attachments, content)
	return fmt.Sprintf(` Ref="%d"`, len(x.attachments)-1)
}

func (x *xmlWriter) start(name, attributes string) { x.WriteString("<" + name + attributes + ">") }

func (x *xmlWriter) end(name string) { x.WriteString("</" + name + ">") }

func (x *xmlWriter) element(e *xmltree.Element) {
	switch {
	case e.HasChildren():
		x.start(e.Name, e.Attributes)
		x.children(e)
	case isProtected(e), e.Name == "Value" && !fitsXML(e.Text):
		masked := []byte(e.Text)
		x.mask.XORKeyStream(masked, masked)
		x.start(e.Name, protectedAttribute)
		x.WriteString(base64.StdEncoding.EncodeToString(masked))
	default:
		x.start(e.Name, e.Attributes)
		x.WriteString(escaper.Replace(forXML(e.Text)))
	}
	x.end(e.Name)
}

func (x *xmlWriter) children(e *xmltree.Element) {
	for child := range e.Children() {
		x.element(child)
	}
}
