package jsontree

import (
	"bytes"
	"slices"
	"unicode/utf8"

	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

var (
	errSyntax  = fault.RuleOut(fault.Repair, fault.Damaged("not-json"))
	errDepth   = fault.TooLarge("too-deep", limit.Depth)
	errTooMany = fault.TooLarge("too-many-values", limit.Values)
)

// Parse reads one whole JSON document of valid UTF-8. Its values draw on b.
func Parse(text []byte, b *budget.Budget) (Value, error) {
	p := parser{text: bytes.TrimPrefix(text, []byte("\ufeff")), budget: b}
	value, err := p.value(0)
	if err == nil && (p.peek() != 0 || p.at < len(p.text)) {
		err = errSyntax
	}
	if err != nil {
		return Value{}, err
	}
	return value, nil
}

// ParseStart reads the document that text starts with. It returns where that ends, or where it stops being JSON.
func ParseStart(text []byte, b *budget.Budget) (value Value, end int, err error) {
	p := parser{text: text, budget: b}
	value, err = p.value(0)
	return value, p.at, err
}

// End is [ParseStart] for a caller that needs no values. It takes no memory for them.
func End(text []byte) (end int, err error) {
	p := parser{text: text}
	_, err = p.value(0)
	return p.at, err
}

// ParseObject is Parse for a document that must be an object.
func ParseObject(text []byte, b *budget.Budget) (Value, error) { return parseAs(Object, text, b) }

// ParseArray is Parse for a document that must be an array.
func ParseArray(text []byte, b *budget.Budget) (Value, error) { return parseAs(Array, text, b) }

func parseAs(kind Kind, text []byte, b *budget.Budget) (Value, error) {
	value, err := Parse(text, b)
	if err == nil && value.Kind != kind {
		return Value{}, errSyntax
	}
	return value, err
}

type parser struct {
	text   []byte
	at     int
	values int
	budget *budget.Budget    // nil where no values are kept
	stack  []Value           // items of the containers that are still open
	keys   map[string]string // entries repeat the same few names
}

// peek skips white space and returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	for ; p.at < len(p.text); p.at++ {
		if c := p.text[p.at]; c != ' ' && c != '\n' && c != '\r' && c != '\t' {
			return c
		}
	}
	return 0
}

func (p *parser) take(c byte) bool {
	if p.peek() != c {
		return false
	}
	p.at++
	return true
}

func (p *parser) value(depth int) (Value, error) {
	p.values++
	switch {
	case p.values > limit.Values:
		return Value{}, errTooMany
	case depth > limit.Depth:
		return Value{}, errDepth
	case p.take('{'):
		return p.container(Object, '}', depth)
	case p.take('['):
		return p.container(Array, ']', depth)
	case p.take('"'):
		raw, err := p.stringBody()
		return Value{Kind: String, Raw: raw}, err
	}
	return p.literal()
}

func (p *parser) container(kind Kind, end byte, depth int) (Value, error) {
	base := len(p.stack)
	defer func() { p.stack = p.stack[:base] }()
	for isFirst := true; !p.take(end); isFirst = false {
		if !isFirst && !p.take(',') {
			return Value{}, errSyntax
		}
		var key string
		if kind == Object {
			var err error
			key, err = p.key()
			if err != nil {
				return Value{}, err
			}
		}
		item, err := p.value(depth + 1)
		if err != nil {
			return Value{}, err
		}
		if p.budget == nil {
			continue
		}
		if err := p.budget.Take(costOfItem(kind, len(p.stack)-base)); err != nil {
			return Value{}, err
		}
		item.Key = key
		p.stack = append(p.stack, item)
	}
	return Value{Kind: kind, Items: slices.Clone(p.stack[base:])}, nil
}

// costOfItem allows for what a reader makes of an item: an entry of one in a list, and a field of any other.
// An object with very many members serves as a list.
func costOfItem(container Kind, index int) int64 {
	const mostFields = 64
	if container == Array || index >= mostFields {
		return budget.Entry
	}
	return budget.Value
}

// key reads a member's name and its colon.
func (p *parser) key() (string, error) {
	if !p.take('"') {
		return "", errSyntax
	}
	raw, err := p.stringBody()
	if err != nil || !p.take(':') {
		return "", errSyntax
	}
	key, seen := p.keys[string(raw)]
	if !seen {
		key = (Value{Raw: raw}).Text()
		if p.keys == nil {
			p.keys = map[string]string{}
		}
		if len(p.keys) < 256 {
			p.keys[string(raw)] = key
		}
	}
	return key, nil
}

func (p *parser) stringBody() ([]byte, error) {
	text, ascii := p.text[p.at:], true
	for i := 0; i < len(text) && text[i] >= ' '; i++ {
		switch c := text[i]; {
		case c == '"':
			if !ascii && !utf8.Valid(text[:i]) {
				return nil, errSyntax
			}
			p.at += i + 1
			return text[:i], nil
		case c >= utf8.RuneSelf:
			ascii = false
		case c == '\\':
			i++
			if !isEscape(text[i:]) {
				return nil, errSyntax
			}
		}
	}
	return nil, errSyntax
}

// isEscape reports whether what follows a backslash is valid.
func isEscape(rest []byte) bool {
	if len(rest) == 0 {
		return false
	}
	if rest[0] == 'u' {
		return codeUnit(rest[1:]) >= 0
	}
	return escaped[rest[0]] != 0
}

func (p *parser) literal() (Value, error) {
	start := p.at
	switch {
	case p.word("null"):
		return Value{}, nil
	case p.word("true"), p.word("false"):
		return Value{Kind: Bool, Raw: p.text[start:p.at]}, nil
	}
	p.word("-")
	valid := p.word("0") || p.digits()
	if valid && p.word(".") {
		valid = p.digits()
	}
	if valid && (p.word("e") || p.word("E")) {
		if !p.word("+") {
			p.word("-")
		}
		valid = p.digits()
	}
	if !valid {
		return Value{}, errSyntax
	}
	return Value{Kind: Number, Raw: p.text[start:p.at]}, nil
}

func (p *parser) word(word string) bool {
	end := p.at + len(word)
	if end > len(p.text) || string(p.text[p.at:end]) != word {
		return false
	}
	p.at = end
	return true
}

func (p *parser) digits() bool {
	start := p.at
	for p.at < len(p.text) && p.text[p.at]-'0' < 10 {
		p.at++
	}
	return p.at > start
}
