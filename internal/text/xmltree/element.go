// Package xmltree reads the little of XML that vaults use: no namespaces, no DTD
// and no entities of their own. It is several times quicker than encoding/xml,
// takes the control characters that some apps write, and keeps what precedes an error.
package xmltree

import (
	"iter"
	"slices"
	"strings"
)

// An Element is one tag with all that it holds. Its methods accept nil, as an element that is absent.
type Element struct {
	Name       string
	Text       string // what precedes its first child
	Attributes string // as written, from the space after the name
	Closed     bool   // its end tag was reached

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

// HasChildren reports whether any element lies inside.
func (e *Element) HasChildren() bool { return e != nil && e.first != nil }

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
	if e == nil {
		return nil
	}
	child := e.first
	for child != nil && child.Name != name {
		child = child.next
	}
	return child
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
	if e == nil || e.Attributes == "" {
		return ""
	}
	rest := e.Attributes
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

// Append makes child, which must have no parent, the last element inside.
func (e *Element) Append(child *Element) {
	if e.first == nil {
		e.first = child
	} else {
		e.last.next = child
	}
	e.last = child
}

// Add appends a new element, and returns it.
func (e *Element) Add(name, text string) *Element {
	child := &Element{Name: name, Text: text, Closed: true}
	e.Append(child)
	return child
}

// Remove takes out the children that unwanted accepts.
func (e *Element) Remove(unwanted func(child *Element) bool) {
	children := slices.Collect(e.Children())
	e.first = nil
	for _, child := range children {
		child.next = nil
		if !unwanted(child) {
			e.Append(child)
		}
	}
}
