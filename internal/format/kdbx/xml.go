package kdbx

import (
	"crypto/cipher"
	"encoding/base64"
	"iter"
	"strconv"
	"strings"

	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// An element is the little of XML that KeePass uses: no namespaces, no DTD, no
// entities of its own. This reader is several times quicker than encoding/xml,
// takes the control characters that some apps write, and keeps what precedes
// an error. Its methods accept nil.
type element struct {
	name, attributes, text string
	protected, closed      bool
	first, last, next      *element
}

func (e *element) all(name string) iter.Seq[*element] {
	return func(yield func(*element) bool) {
		if e == nil {
			return
		}
		for child := e.first; child != nil; child = child.next {
			if child.name == name && !yield(child) {
				return
			}
		}
	}
}

func (e *element) child(name string) *element {
	for child := range e.all(name) {
		return child
	}
	return nil
}

func (e *element) value(name string) string {
	if child := e.child(name); child != nil {
		return child.text
	}
	return ""
}

func (e *element) attribute(name string) string {
	if e == nil {
		return ""
	}
	for rest := e.attributes; ; {
		key, value, found := strings.Cut(rest, "=")
		value = strings.TrimSpace(value)
		if !found || value == "" {
			return ""
		}
		value, rest, _ = strings.Cut(value[1:], value[:1])
		if strings.TrimSpace(key) == name {
			return unescape(value)
		}
	}
}

type xmlParser struct {
	mask  cipher.Stream
	open  []*element
	spare []element
	count int
}

// parseXML unmasks protected values as it meets them, for all share one key stream.
func parseXML(text string, mask cipher.Stream) (*element, error) {
	document := &element{}
	p := xmlParser{mask: mask, open: []*element{document}}
	for {
		at := strings.IndexByte(text, '<')
		if at < 0 {
			break
		}
		top := p.open[len(p.open)-1]
		if at > 0 && top.first == nil {
			top.text += unescape(text[:at])
		}
		var err error
		text, err = p.markup(top, text[at+1:])
		if err != nil {
			return document, err
		}
	}
	if len(p.open) > 1 {
		return document, errMalformed
	}
	return document, nil
}

// markup reads what follows a < and returns the text after it.
func (p *xmlParser) markup(top *element, text string) (string, error) {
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
		return "", errMalformed
	case tag[0] == '!' || tag[0] == '?':
		// Each further piece of a text copies those before it, so count that as work.
		p.count += 1 + len(top.text)/256
		if end == "]]>" {
			top.text += tag[len("![CDATA["):]
		}
	case tag[0] == '/':
		if len(p.open) == 1 || strings.TrimSpace(tag[1:]) != top.name {
			return "", errMalformed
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

func (p *xmlParser) checkCount() error {
	if p.count > limit.Values {
		return fault.TooLarge("too-many-values", limit.Values)
	}
	return nil
}

func (p *xmlParser) start(parent *element, tag string) {
	if len(p.spare) == 0 {
		p.spare = make([]element, 1024)
	}
	e := &p.spare[0]
	p.spare = p.spare[1:]
	p.count = p.count + 1
	e.name = tag
	for i := range len(tag) {
		if tag[i] <= ' ' {
			e.name, e.attributes = tag[:i], tag[i:]
			break
		}
	}
	if parent.first == nil {
		parent.first = e
	} else {
		parent.last.next = e
	}
	parent.last = e
	p.open = append(p.open, e)
}

func (p *xmlParser) close() error {
	e := p.open[len(p.open)-1]
	p.open = p.open[:len(p.open)-1]
	e.protected = e.attributes != "" && p.mask != nil && strings.EqualFold(e.attribute("Protected"), "True")
	if e.protected {
		value, err := base64.StdEncoding.DecodeString(strings.TrimSpace(e.text))
		if err != nil {
			return errMalformed
		}
		p.mask.XORKeyStream(value, value)
		e.text = string(value)
	}
	e.closed = true
	return p.checkCount()
}

var (
	lineEnds = strings.NewReplacer("\r\n", "\n", "\r", "\n")
	entities = map[string]string{"lt": "<", "gt": ">", "amp": "&", "quot": `"`, "apos": "'"}
)

// unescape keeps as it stands whatever is no reference.
func unescape(text string) string {
	const longestReference = len("#x0010FFFF;")
	if strings.IndexByte(text, '\r') >= 0 {
		text = lineEnds.Replace(text)
	}
	if strings.IndexByte(text, '&') < 0 {
		return text
	}
	var out strings.Builder
	for {
		plain, rest, found := strings.Cut(text, "&")
		out.WriteString(plain)
		if !found {
			return out.String()
		}
		name, _, ended := strings.Cut(rest[:min(len(rest), longestReference)], ";")
		if character := reference(name); ended && character != "" {
			out.WriteString(character)
			text = rest[len(name)+1:]
		} else {
			out.WriteByte('&')
			text = rest
		}
	}
}

func reference(name string) string {
	digits, numeric := strings.CutPrefix(name, "#")
	base := 10
	if hexDigits, isHex := strings.CutPrefix(digits, "x"); isHex {
		digits, base = hexDigits, 16
	}
	if number, err := strconv.ParseUint(digits, base, 21); numeric && err == nil {
		return string(rune(number))
	}
	return entities[name]
}
