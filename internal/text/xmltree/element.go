// Package xmltree reads the little of XML that vaults use: no namespaces, no DTD
// and no entities of their own. It is several times quicker than encoding/xml,
// takes the control characters that some apps write, and keeps what precedes an error.
package xmltree

import (
	"iter"
	"strings"
)

// An Element is one tag with all that it holds. Its methods accept nil, as an element that is absent.
type Element struct {
	Name   string
	Text   string // what precedes its first child
	Closed bool   // its end tag was reached

	attributes        string
	first, last, next *Element
}

// Children yields the elements directly inside, in order.
func (e *Element) Children() iter.Seq[*Element] {
	return func(yield func(*Element) bool) {
		if e == nil {
			return
		}
		for child := e.first; child != nil; child = child.next {
			if !yield(child) {
				return
			}
		}
	}
}

// All yields the children of that name.
func (e *Element) All(name string) iter.Seq[*Element] {
	return func(yield func(*Element) bool) {
		for child := range e.Children() {
			if child.Name == name && !yield(child) {
				return
			}
		}
	}
}

// Child returns the first child of that name, or nil.
func (e *Element) Child(name string) *Element {
	for child := range e.All(name) {
		return child
	}
	return nil
}

// Value returns the text of the first child of that name.
func (e *Element) Value(name string) string {
	if child := e.Child(name); child != nil {
		return child.Text
	}
	return ""
}

// Attribute returns an attribute's value, or nothing.
func (e *Element) Attribute(name string) string {
	if e == nil {
		return ""
	}
	rest := e.attributes
	for {
		key, quoted, found := strings.Cut(rest, "=")
		quoted = strings.TrimSpace(quoted)
		if !found || quoted == "" {
			return ""
		}
		quote := quoted[:1]
		value, after, _ := strings.Cut(quoted[1:], quote)
		if strings.TrimSpace(key) == name {
			return unescape(value)
		}
		rest = after
	}
}
