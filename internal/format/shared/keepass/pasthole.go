package keepass

import (
	"bytes"
	"context"
	"slices"
	"strconv"
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair/inflate"
	"rescate/internal/repair/markup"
	"rescate/internal/text/xmltree"
)

// Remains are the text that was found after the holes of a document.
type Remains struct {
	Pieces []inflate.Piece
	// Lost is the most bytes of protected values that one hole can have taken.
	Lost       int
	IsVersion4 bool
}

// ReadPastHoles reads the document as far as it goes, and then the whole entries among the remains.
func (d *Document) ReadPastHoles(ctx context.Context, remains Remains, b *budget.Budget) (*vault.Contents, error) {
	file, _ := d.Parse(b) // it ends at the first hole
	pieces, err := d.withMarkup(ctx, remains)
	if err != nil {
		return nil, err
	}
	texts, values := setValuesAside(pieces)
	const effortPerValue, leastEffort = 200, 4 << 20
	u := &unmasker{values: values, mask: Mask(d.MaskID, d.MaskKey), effort: leastEffort + effortPerValue*len(values)}
	u.place(maskedSize(file), remains.Lost)
	solveDigits(values)

	var before int
	contents := read(file, d.Attachments, b, func(db *database) {
		before = len(db.contents.Entries)
		for _, text := range texts {
			(&finder{database: db, values: values}).findIn(text)
		}
	})
	if found := len(contents.Entries) - before; found > 0 {
		marked, lostCodes := markUnknown(contents.Entries[before:])
		contents.Damage = append(contents.Damage, fault.Note("keepass-past-hole", found, marked))
		if lostCodes > 0 {
			contents.Damage = append(contents.Damage, fault.Note("keepass-codes-unknown", lostCodes))
		}
	}
	return contents, ctx.Err()
}

func (d *Document) withMarkup(ctx context.Context, remains Remains) (solved []inflate.Piece, err error) {
	guide := markup.Guide{Label: "Key", Records: "<Root>", Sound: d.XML}
	guide.Examples = examplesLike(d.XML, remains.IsVersion4)
	for _, piece := range remains.Pieces {
		parts, err := guide.Solve(ctx, piece)
		if err != nil {
			return nil, err
		}
		solved = append(solved, parts...)
	}
	return solved, nil
}

// maskedSize returns how much of the key stream an element has used.
func maskedSize(e *xmltree.Element) (size int) {
	if e != nil && e.Closed && isProtected(e) {
		size = len(e.Text)
	}
	for child := range e.Children() {
		size += maskedSize(child)
	}
	return size
}

// setValuesAside returns the pieces as text, in which each protected value is only its index among the values.
func setValuesAside(pieces []inflate.Piece) (texts []string, values []*masked) {
	const opening = `Protected="True">`
	for _, rest := range pieces {
		var text strings.Builder
		take := func(size int) (taken inflate.Piece) {
			taken = inflate.Piece{Bytes: rest.Bytes[:size], Variables: rest.Variables[:size]}
			rest.Bytes, rest.Variables = rest.Bytes[size:], rest.Variables[size:]
			return taken
		}
		followsGap := true
		for at := bytes.Index(rest.Bytes, []byte(opening)); at >= 0; at = bytes.Index(rest.Bytes, []byte(opening)) {
			_ = take(at + len(opening)).WriteMarked(&text) // a builder takes everything
			if size := bytes.IndexByte(rest.Bytes, '<'); size > 0 {
				text.WriteString(strconv.Itoa(len(values)))
				values = append(values, &masked{Piece: take(size), followsGap: followsGap})
				followsGap = false
			}
		}
		_ = rest.WriteMarked(&text)
		texts = append(texts, strings.ToValidUTF8(text.String(), inflate.Unknown))
	}
	return texts, values
}

// unknownField says in an entry which of its values are not whole. Being a field, it goes into every export.
var unknownField = vault.Field{Name: "Unknown characters", Label: "Unknown characters"}

func hasUnknown(text string) bool { return strings.Contains(text, inflate.Unknown) }

// markUnknown returns how many entries have unknown characters, and how many of those have lost their codes by it.
func markUnknown(entries []vault.Entry) (count, lostCodes int) {
	for i := range entries {
		e := &entries[i]
		// A date that is not whole is of no use, and nor is a secret from which wrong codes could be made.
		e.Fields = slices.DeleteFunc(e.Fields, func(f vault.Field) bool {
			return strings.HasSuffix(f.Name, "Time") && f.Minor && hasUnknown(f.Value)
		})
		hadCodes := e.OTP != "" || e.Passkeys != nil
		var names []string
		if hasUnknown(e.Title) {
			names = append(names, "Title")
		}
		for _, f := range e.Fields {
			if hasUnknown(f.Name) || hasUnknown(f.Text()) {
				names = append(names, f.Name)
			}
			if hasUnknown(f.Name) || hasUnknown(f.Value) && isAboutCodes(f.Name) {
				e.OTP, e.Passkeys = "", nil
			}
		}
		if hadCodes && e.OTP == "" && e.Passkeys == nil && !e.IsVersion {
			lostCodes++
		}
		if names != nil {
			field := unknownField
			field.Value = strings.Join(names, ", ")
			e.Fields = append(e.Fields, field)
			count++
		}
	}
	return count, lostCodes
}

func isAboutCodes(name string) bool {
	return holdsKey(name) || strings.Contains(strings.ToLower(name), "otp") || strings.Contains(name, "PASSKEY")
}
