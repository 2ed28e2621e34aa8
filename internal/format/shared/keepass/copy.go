package keepass

import (
	"strings"

	"rescate/internal/format"
	"rescate/internal/outcome/budget"
	"rescate/internal/text/xmltree"
)

// A copier changes only what version 4 stores in another way, one-time codes, and what is not text.
type copier struct {
	*xmlWriter
	*format.Losses
	db         database
	references map[string]string // an attachment's old ID → the attribute that refers to it now
}

func (d *Document) writeTo(x *xmlWriter, losses *format.Losses) error {
	file, err := d.Parse(budget.PaidFor())
	if err != nil {
		return err
	}
	if meta := file.Child("Meta"); meta != nil {
		meta.Remove(func(e *xmltree.Element) bool {
			return e.Name == "Generator" || e.Name == "HeaderHash" || e.Name == "Binaries"
		})
		meta.Add("Generator", generator)
	}
	c := copier{xmlWriter: x, Losses: losses, db: database{attachments: d.Attachments}, references: map[string]string{}}
	c.convert(file)
	x.element(file)
	return nil
}

func (c *copier) convert(parent *xmltree.Element) {
	for e := range parent.Children() {
		holdsTime := strings.HasSuffix(e.Name, "Time") || strings.HasSuffix(e.Name, "Changed")
		switch {
		case holdsTime && !isBinaryTime(e.Text):
			convertTime(e)
		case isProtectedInMemory(e):
			e.Attributes = protectedAttribute
		case e.Name == "Entry":
			c.convertEntry(e, parent.Name == "History")
		}
		c.convert(e)
	}
}

func convertTime(e *xmltree.Element) {
	const firstDay = "0001-01-01"
	if parsed := parseTime(e.Text); !parsed.IsZero() || strings.HasPrefix(e.Text, firstDay) {
		e.Text = binaryTime(parsed)
	}
}

func (c *copier) convertEntry(entry *xmltree.Element, isVersion bool) {
	entry.Remove(func(e *xmltree.Element) bool { return e.Name == "Binary" && !c.moveToPool(e) })
	editor := edit(entry)
	if !isVersion {
		c.Add(editor.addCode(nil, valuesOf(entry)["Title"])...)
	}
	c.spellValues(editor)
}

// moveToPool reports false for an attachment that is lost. Opening the vault has already reported that.
func (c *copier) moveToPool(pair *xmltree.Element) bool {
	content, found := c.db.attachmentOf(pair)
	if !found {
		return false
	}
	id := pair.Child("Value").Attribute("Ref")
	if id == "" || c.references[id] == "" {
		c.references[id] = c.pool(content)
	}
	pair.Remove(func(e *xmltree.Element) bool { return e.Name == "Value" })
	pair.Add("Value", "").Attributes = c.references[id]
	return true
}
