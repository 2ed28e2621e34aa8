package xmltree

import (
	"errors"
	"strings"

	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// ErrMalformed is the error for text that is not XML.
var ErrMalformed = errors.New("malformed XML")

type parser struct {
	onClose func(*Element) error
	open    []*Element
	spare   []Element // allocated many at a time
	count   int
}

// Parse returns an element with no name that holds the document, or after an error, all that
// came before it. onClose, if set, sees each element at its end tag, and may change its Text.
func Parse(text string, onClose func(*Element) error) (*Element, error) {
	document, _, err := parse(text, onClose)
	return document, err
}

// SoundLength returns how much of text lies before the first tag that is malformed or out of place.
func SoundLength(text string) int {
	_, unread, _ := parse(text, nil)
	return len(text) - unread
}

func parse(text string, onClose func(*Element) error) (document *Element, unread int, err error) {
	document = &Element{}
	p := parser{onClose: onClose, open: []*Element{document}}
	for {
		before, markup, found := strings.Cut(text, "<")
		if !found {
			break
		}
		top := p.open[len(p.open)-1]
		if before != "" && top.first == nil {
			top.Text += unescape(before)
		}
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

// markup reads what follows a < and returns the text after it.
func (p *parser) markup(top *Element, text string) (string, error) {
	end := ">"
	switch {
	case strings.HasPrefix(text, "![CDATA["):
		end = "]]>"
	case strings.HasPrefix(text, "!--"):
		end = "-->"
	}
	tag, rest, found := strings.Cut(text, end)
	switch {
	case !found || tag == "":
		return "", ErrMalformed
	case tag[0] == '!' || tag[0] == '?':
		// Each further piece of a text copies those before it, so count that as work.
		p.count += 1 + len(top.Text)/256
		if end == "]]>" {
			top.Text += tag[len("![CDATA["):]
		}
	case tag[0] == '/':
		if len(p.open) == 1 || strings.TrimSpace(tag[1:]) != top.Name {
			return "", ErrMalformed
		}
		return rest, p.close()
	default:
		tag, empty := strings.CutSuffix(tag, "/")
		p.start(top, tag)
		if empty {
			return rest, p.close()
		}
	}
	if len(p.open) > limit.Depth {
		return "", fault.TooLarge("too-deep", limit.Depth)
	}
	return rest, p.checkCount()
}

func (p *parser) checkCount() error {
	if p.count > limit.Values {
		return fault.TooLarge("too-many-values", limit.Values)
	}
	return nil
}

func (p *parser) start(parent *Element, tag string) {
	if len(p.spare) == 0 {
		p.spare = make([]Element, 1024)
	}
	e := &p.spare[0]
	p.spare = p.spare[1:]
	p.count++
	e.Name = tag
	for i := range len(tag) {
		if tag[i] <= ' ' {
			e.Name, e.Attributes = tag[:i], tag[i:]
			break
		}
	}
	parent.Append(e)
	p.open = append(p.open, e)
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
	return p.checkCount()
}
