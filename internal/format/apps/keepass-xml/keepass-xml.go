// Package keepassxml reads the XML exports of KeePass 1 and 2, KeePassXC and KeePassX 0.4, which are not encrypted.
package keepassxml

import (
	"bytes"
	"context"
	"embed"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/format/shared/keepass"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text/xmltree"
)

//go:embed en.json es.json
var messages embed.FS

// Format is the export's row in the table of formats.
var Format = format.Format{
	Name:        "keepass-xml",
	DisplayName: "KeePass XML",
	Kind:        format.Passwords,
	Messages:    messages,
	Sniff:       sniff,
	Describe:    describe,
}

const keePassXType = "<!DOCTYPE KEEPASSX_DATABASE>"

// A dialect is one program's XML.
type dialect struct {
	start, end string // the first tag and the last
	read       func(xml string, b *budget.Budget) (*vault.Contents, error)
}

var dialects = []dialect{
	{"<KeePassFile", "</KeePassFile>", readKeePass},
	{keePassXType, "</database>", readKeePassX},
	{"<pwlist>", "</pwlist>", readKeePass1},
}

// dialectOf returns nil for a file that starts like none.
func dialectOf(head []byte) *dialect {
	start := bytes.TrimSpace(head)
	if bytes.HasPrefix(start, []byte("<?xml")) {
		_, rest, _ := bytes.Cut(start, []byte("?>"))
		start = bytes.TrimSpace(rest)
	}
	for i := range dialects {
		if bytes.HasPrefix(start, []byte(dialects[i].start)) {
			return &dialects[i]
		}
	}
	return nil
}

func sniff(head format.Head) bool { return dialectOf(head.Bytes) != nil }

func describe(candidate *format.Candidate) (*format.Vault, error) {
	file := candidate.File
	d := dialectOf(file.Head())
	if d == nil {
		return nil, nil
	}
	data, err := file.ReadAll()
	if err != nil {
		return nil, err
	}
	xml, rest, hasEnd := strings.Cut(string(data), d.end)
	if hasEnd {
		xml += d.end
	}
	damage := fault.Damaged("plain-damaged", file.Name)
	v := format.Plain(func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		contents, err := d.read(xml, r.Budget())
		if vault.KindOf(err) == vault.Damaged {
			return r.Salvage(damage, func() *vault.Contents { return contents })
		}
		return contents, err
	})
	if !hasEnd {
		v.Damage = damage
	}
	if strings.TrimSpace(rest) != "" {
		v.Info.Notes = format.TrailingBytes(file, int64(len(xml)))
	}
	return v, nil
}

// readKeePass returns the whole entries before any error too.
func readKeePass(xml string, b *budget.Budget) (*vault.Contents, error) {
	document := &keepass.Document{XML: xml, Attachments: map[string][]byte{}, Is41: true}
	file, err := document.Parse(b)
	if err == nil && file.Child("Root") == nil {
		err = format.ErrMalformed
	}
	contents := keepass.Read(file, document.Attachments, b)
	contents.Original = document
	if file.Child("Meta").Child("Binaries") == nil { // the program wrote the references alone
		for _, lost := range contents.Damage {
			leftOut := fault.Note("xml-attachment-left-out", lost.Args[0], lost.Args[1])
			contents.Warnings = append(contents.Warnings, leftOut)
		}
		contents.Damage = nil
	}
	if masked := countMasked(file); masked > 0 {
		contents.Warnings = append(contents.Warnings, fault.Note("xml-may-be-masked", masked))
	}
	return contents, err
}

func countMasked(parent *xmltree.Element) (count int) {
	for e := range parent.Children() {
		if e.Text != "" && strings.EqualFold(e.Attribute("Protected"), "True") {
			count++
		}
		count += countMasked(e)
	}
	return count
}
