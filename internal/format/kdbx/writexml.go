package kdbx

import (
	"bytes"
	"crypto/cipher"
	"encoding/base64"
	"fmt"
	"strings"
	"unicode/utf8"

	"rescate/internal/crypt"
)

// Writable reports whether XML can hold s. A value that it cannot is written
// protected, which is base64.
func Writable(s string) bool {
	return utf8.ValidString(s) && !strings.ContainsFunc(s, func(r rune) bool {
		return r < ' ' && r != '\n' && r != '\t' || r >= 0x7f && r < 0xa0 || r == 0xfffe || r == 0xffff
	})
}

var escaper = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;")

type xmlWriter struct {
	bytes.Buffer
	mask        cipher.Stream
	attachments [][]byte
}

func (x *xmlWriter) file(root *Group) {
	x.WriteString(`<?xml version="1.0" encoding="UTF-8"?><KeePassFile><Meta><Generator>Rescate</Generator>`)
	x.leaf("DatabaseName", root.Name)
	x.WriteString("</Meta><Root>")
	x.group(root)
	x.WriteString("</Root></KeePassFile>")
}

func (x *xmlWriter) leaf(name, text string) {
	fmt.Fprintf(&x.Buffer, "<%s>%s</%[1]s>", name, escaper.Replace(text))
}

func (x *xmlWriter) newUUID() { x.leaf("UUID", base64.StdEncoding.EncodeToString(crypt.Random(16))) }

func (x *xmlWriter) group(g *Group) {
	x.WriteString("<Group>")
	x.newUUID()
	x.leaf("Name", g.Name)
	for _, record := range g.Entries {
		x.entry(record)
	}
	for _, inner := range g.Groups {
		x.group(inner)
	}
	x.WriteString("</Group>")
}

func (x *xmlWriter) entry(record Record) {
	x.WriteString("<Entry>")
	x.newUUID()
	x.leaf("Tags", record.Tags)
	for _, s := range record.Strings {
		x.WriteString("<String>")
		x.leaf("Key", s.Name)
		if s.Protected || !Writable(s.Value) {
			masked := []byte(s.Value)
			x.mask.XORKeyStream(masked, masked)
			fmt.Fprintf(&x.Buffer, `<Value Protected="True">%s</Value>`, base64.StdEncoding.EncodeToString(masked))
		} else {
			x.leaf("Value", s.Value)
		}
		x.WriteString("</String>")
	}
	for _, attachment := range record.Attachments {
		x.WriteString("<Binary>")
		x.leaf("Key", attachment.Name)
		fmt.Fprintf(&x.Buffer, `<Value Ref="%d"/></Binary>`, len(x.attachments))
		x.attachments = append(x.attachments, attachment.Content)
	}
	x.WriteString("</Entry>")
}
