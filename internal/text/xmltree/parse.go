package xmltree

import (
	"errors"
	"strings"

	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// ErrMalformed is the error for text that is not XML.
var ErrMalformed = errors.New("malformed XML")

const (
	cdataStart   = "![CDATA["
	commentStart = "!--"
)

// A short text gets a small batch of elements.
const usualElement, mostInBatch = 24, 1024

type parser struct {
	onClose func(*Element) error
	open    []*Element
	spare   []Element // allocated many at a time
	batch   int       // how many
	count   int
	budget  *budget.Budget
}

// Parse returns an element with no name that holds the document, or after an error, all that
// came before it. onClose, if set, sees each element at its end tag, and may change its Text.
func Parse(text string, b *budget.Budget, onClose func(*Element) error) (*Element, error) {
	document, _, err := parse(text, b, onClose)
	return document, err
}

// SoundLength returns how much of text lies before the first tag that is malformed or out of place.
func SoundLength(text string, b *budget.Budget) int {
	_, unread, _ := parse(text, b, nil)
	return len(text) - unread
}

func parse(text string, b *budget.Budget, onClose func(*Element) error) (document *Element, unread int, err error) {
	document = &Element{}
	p := parser{onClose: onClose, budget: b, open: []*Element{document}}
	p.batch = min(1+len(text)/usualElement, mostInBatch)
	for text != "" {
		top := p.open[len(p.open)-1]
		if text[0] != '<' {
			size := strings.IndexByte(text, '<')
			if size < 0 {
				break
			}
			if top.first == nil {
				top.Text = joined(top.Text, unescape(text[:size]))
			}
			text = text[size:]
		}
		markup := text[1:]
		text, err = p.markup(top, markup)
		if err != nil {
			return document, len(markup), err
		}
	}
	if len(p.open) > 1 {
		return document, 0, ErrMalformed
	}
	return document, 0, nil
}

// joined spares the usual text, which is in one piece, a call to the runtime.
func joined(first, second string) string {
	if first == "" {
		return second
	}
	return first + second
}

// markup reads what follows a < and returns the text after it. Nearly every tag is a bare name.
// Those are read in one pass and with few calls, because a call is slow in WebAssembly.
func (p *parser) markup(top *Element, text string) (string, error) {
	if len(p.open) > 1 && startsWithEndOf(text, top.Name) {
		return text[len("/>")+len(top.Name):], p.close()
	}
	size := leadingLetters(text)
	name, rest := text[:size], text[size:]
	switch {
	case name == "":
	case strings.HasPrefix(rest, ">"):
		return rest[len(">"):], p.start(top, name, "", false)
	case strings.HasPrefix(rest, "/>"):
		return rest[len("/>"):], p.start(top, name, "", true)
	}
	return p.anyMarkup(top, text)
}

func startsWithEndOf(text, name string) bool {
	end := len("/") + len(name)
	return end < len(text) && text[0] == '/' && text[end] == '>' && text[1:end] == name
}

func leadingLetters(text string) (count int) {
	for count < len(text) && (text[count]|0x20)-'a' < 26 {
		count++
	}
	return count
}

// anyMarkup is markup for tags of every form, and for comments, CDATA and declarations.
func (p *parser) anyMarkup(top *Element, text string) (string, error) {
	tag, rest, found := cutMarkup(text)
	switch {
	case !found || tag == "":
		return "", ErrMalformed
	case tag[0] == '!' || tag[0] == '?':
		// Each further piece of a text copies those before it.
		if err := p.budget.Take(int64(len(top.Text))); err != nil {
			return "", err
		}
		if data, isData := strings.CutPrefix(tag, cdataStart); isData && top.first == nil {
			top.Text += plainLineEnds(data)
		}
		return rest, nil
	case tag[0] == '/':
		if len(p.open) == 1 || strings.TrimSpace(tag[1:]) != top.Name {
			return "", ErrMalformed
		}
		return rest, p.close()
	}
	tag, isEmpty := strings.CutSuffix(tag, "/")
	name, attributes := cutName(tag)
	return rest, p.start(top, name, attributes, isEmpty)
}

func cutName(tag string) (name, attributes string) {
	for i := range len(tag) {
		if tag[i] <= ' ' {
			return tag[:i], tag[i:]
		}
	}
	return tag, ""
}

// cutMarkup cuts what follows a < at the mark that ends it.
func cutMarkup(text string) (tag, rest string, found bool) {
	switch {
	case strings.HasPrefix(text, cdataStart):
		return strings.Cut(text, "]]>")
	case strings.HasPrefix(text, commentStart):
		// The dashes that open a comment cannot also close it.
		_, rest, found = strings.Cut(text[len(commentStart):], "-->")
		return commentStart, rest, found
	}
	tag, rest, found = strings.Cut(text, ">")
	if found && strings.IndexByte(tag, '=') >= 0 && tag[0] != '!' && tag[0] != '?' {
		if end := endOutsideQuotes(text); end >= 0 {
			return text[:end], text[end+1:], true
		}
	}
	return tag, rest, found
}

// endOutsideQuotes finds the first > that is in no attribute's value, or gives -1.
// No value may hold a <, so it stops there, and a damaged quote does not swallow the next tags.
func endOutsideQuotes(text string) int {
	var quote byte
	for i := range len(text) {
		switch c := text[i]; {
		case c == '<':
			return -1
		case c == quote:
			quote = 0
		case quote != 0:
		case c == '>':
			return i
		case c == '"' || c == '\'':
			quote = c
		}
	}
	return -1
}

// start opens an element. An empty one is closed at once.
func (p *parser) start(parent *Element, name, attributes string, isEmpty bool) error {
	const elementCost = 112
	p.count++
	if p.count > limit.Values {
		return fault.TooLarge("too-many-values", limit.Values)
	}
	if len(p.spare) == 0 {
		if err := p.budget.Take(int64(p.batch) * elementCost); err != nil {
			return err
		}
		p.spare = make([]Element, p.batch)
	}
	e := &p.spare[0]
	p.spare = p.spare[1:]
	e.Name = name
	e.Attributes = attributes
	parent.Append(e)
	p.open = append(p.open, e)
	if isEmpty {
		return p.close()
	}
	if len(p.open) > limit.Depth {
		return fault.TooLarge("too-deep", limit.Depth)
	}
	return nil
}

func (p *parser) close() error {
	e := p.open[len(p.open)-1]
	p.open = p.open[:len(p.open)-1]
	if p.onClose != nil {
		if err := p.onClose(e); err != nil {
			return err
		}
	}
	e.Closed = true
	return nil
}
