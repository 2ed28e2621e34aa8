package format

import (
	"bytes"
	"slices"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
	"rescate/internal/text"
	"rescate/internal/text/jsontree"
)

// JSON is a file that has been read whole and parsed.
type JSON struct {
	// Text is what Document points into. Unless Valid, it is the file patched so that it parses.
	// Every byte keeps its offset.
	Text     []byte
	Document jsontree.Value // unless Valid, what is left around holes and before a cut; perhaps null
	Valid    bool
	// Warnings tell of any bytes after a valid document.
	Warnings []vault.Note

	file       *input.File
	stored     []byte
	isProposal bool
	end        int   // of the document, or of as much of it as parses
	cost       int64 // of Document
	isKept     bool  // by a locked vault

	lostLastMember bool // to a cut; Text then ends before that member
}

// JSON reads and parses the file once, however many formats ask. It fails only if reading does, or at a limit.
func (c *Candidate) JSON() (*JSON, error) {
	if c.json != nil {
		return c.json, nil
	}
	stored, err := c.File.ReadAll()
	if err != nil {
		return nil, err
	}
	j := &JSON{Text: stored, file: c.File, stored: stored, isProposal: c.IsProposal}
	b := c.File.Budget()
	left := b.Left()
	j.Document, j.end, err = jsontree.ParseStart(stored, b)
	j.Valid = err == nil
	if vault.KindOf(err) == vault.Damaged && !c.IsProposal {
		b.Release(left - b.Left())
		left = b.Left()
		j.Text = jsontree.Close(stored)
		j.Document, _, err = jsontree.ParseStart(j.Text, b) // it is null if that fails too
	}
	if vault.KindOf(err) == vault.Damaged && !c.IsProposal && j.beforeCutMember() != nil {
		j.lostLastMember = true
		j.Text = jsontree.Close(j.beforeCutMember())
		j.Document, _, err = jsontree.ParseStart(j.Text, b)
	}
	if vault.KindOf(err) == vault.TooLarge {
		return nil, err
	}
	j.cost = left - b.Left()
	if j.Valid && len(bytes.TrimSpace(stored[j.end:])) > 0 {
		j.Warnings = TrailingBytes(c.File, int64(j.end))
	}
	c.json = j
	return j, nil
}

// Mentions counts the marks that the text holds, which can identify a file that does not parse.
func (j *JSON) Mentions(marks ...string) int {
	isAbsent := func(mark string) bool { return !bytes.Contains(j.stored, []byte(mark)) }
	return len(slices.DeleteFunc(marks, isAbsent))
}

// Layout treats everything except the long runs of base64 as the header.
func (j *JSON) Layout() repair.Layout {
	var layout repair.Layout
	if j.Warnings != nil { // a guess at this brace may have closed the document early
		layout.Weak = []repair.Weak{{Span: repair.Span{Start: int64(j.end - 1), End: int64(j.end)}}}
	}
	if j.isProposal { // no search starts from its header
		return layout
	}
	layout.Header = outsideBase64(j.stored)
	if j.Valid {
		return layout
	}
	const aFewTokens = 48
	end := int64(j.end)
	clue := repair.Clue{Near: repair.At(repair.Span{Start: end - aFewTokens, End: end + aFewTokens})}
	clue.IsLarge = repair.HasHole(j.stored)
	clue.IsLarge = clue.IsLarge || j.IsCut()
	if stopsEarly := j.Document.Kind != jsontree.Null && bytes.HasPrefix(j.Text, j.stored); stopsEarly {
		clue.Edits = []repair.Edit{repair.Replace(j.file.Size, 0, j.Text[len(j.stored):]...)}
	}
	layout.Clues = []repair.Clue{clue}
	return layout
}

// IsCut reports whether the file has lost more than its last byte.
func (j *JSON) IsCut() bool {
	lacksSeveral := bytes.HasPrefix(j.Text, j.stored) && len(j.Text) > len(j.stored)+1
	return j.Document.Kind != jsontree.Null && (lacksSeveral || j.lostLastMember) && !endsInBrace(j.stored)
}

func endsInBrace(data []byte) bool { return bytes.HasSuffix(bytes.TrimSpace(data), []byte("}")) }

// beforeCutMember returns the text up to a last member that has lost its value, and so cannot be closed. Otherwise nil.
func (j *JSON) beforeCutMember() []byte {
	const longestName = 48
	comma := bytes.LastIndexByte(j.stored, ',')
	if comma < 0 || len(j.stored)-min(comma, j.end) > longestName || endsInBrace(j.stored) {
		return nil
	}
	return j.stored[:comma]
}

func outsideBase64(data []byte) (spans []repair.Span) {
	const longRun = 128
	const mayBeNonce = 20 // letters at the start of a run, with room for escapes
	start, run := 0, 0
	for at, c := range data {
		if text.IsAlphanumeric(c) || c == '+' || c == '/' || c == '\\' {
			run++
			continue
		}
		if run >= longRun {
			spans = append(spans, repair.Span{Start: int64(start), End: int64(at - run + mayBeNonce)})
			start = at - 1
		}
		run = 0
	}
	if run < longRun {
		run = 0
	}
	return append(spans, repair.Span{Start: int64(start), End: int64(len(data) - run)})
}

// Replace returns the edit that writes a string of the document anew.
func (j *JSON) Replace(value jsontree.Value, raw []byte) repair.Edit {
	span := j.SpanOf(value)
	return repair.Replace(span.Start, span.End-span.Start, raw...)
}

// SpanOf returns where the text of a string or a number lies in the file.
func (j *JSON) SpanOf(value jsontree.Value) repair.Span {
	end := value.OffsetIn(j.Text, len(value.Raw))
	return repair.Span{Start: end - int64(len(value.Raw)), End: end}
}

// Locked returns the vault of an encrypted file, with everything that is known without a key.
func (j *JSON) Locked(info vault.Info) *Vault {
	j.isKept = true
	v := &Vault{Info: info, Layout: j.Layout()}
	v.Info.Credential = vault.Passphrase
	v.Info.Notes = j.Warnings
	if !j.Valid {
		v.Damage = j.Damaged()
	}
	return v
}

// Damaged is the failure of a file that does not parse, or lacks a member that it needs.
func (j *JSON) Damaged() error { return fault.Damaged("json-damaged", j.file.Name) }

// LacksItsNonce is [JSON.Damaged] for a format that writes the nonce after the ciphertext, where a cut takes it.
func (j *JSON) LacksItsNonce() error {
	if j.IsCut() {
		return fault.Damaged("cut-before-nonce", j.file.Name)
	}
	return j.Damaged()
}
