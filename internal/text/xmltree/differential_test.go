package xmltree

import (
	"encoding/xml"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
)

// A node is an element as encoding/xml reads it.
type node struct {
	name, text string
	attributes map[string]string
	children   []*node
}

var seeds = []string{
	"\ufeff<?xml version=\"1.0\" encoding=\"utf-8\" standalone=\"yes\"?>\r\n<KeePassFile>\r\n\t<Meta/></KeePassFile>",
	`<String><Key>Password</Key><Value Protected="True">cQ==</Value><Value Ref="0" /></String>`,
	`<!DOCTYPE KEEPASSX_DATABASE><database><comment>one<br/>two</comment></database>`,
	`<!DOCTYPE plist PUBLIC "-//A//EN" "https://example.com/a.dtd"><plist version="1.0"><dict/></plist>`,
	`<a>&lt;&gt;&amp;&quot;&apos;&amp;lt; &#65;&#x41;&#xe9;&#x1F511;&#x0010FFFF;&#xD800; > ñ銀🔑</a>`,
	"<a b='1\r\n2\t3'>1\r\n2\r3\n\r&#10;&#13;\n</a>",
	"<a\n\tb = \"it's\"\r\nc='\"=/'d=''\n/>",
	`<a b="c='1'" c="&lt;2" b="again"></a >`,
	`<n:a xmlns:n="urn:n" xmlns="urn:m" n:b="1" b="2"><é.-_/></n:a>`,
	`<a>1<!-- <b> - & -->2<?p q?>3<![CDATA[<b>&amp;]]]]><![CDATA[>]]>4<!----><![CDATA[]]></a>`,
	`before<a>1<b>2<a/></b>3</a><c/>after`,
	`<a>1<!--><b/>-->2<!--->--></a>`,
	`<a b="1>2" c='"/>'><d e=">"/>3</a>`,
	"<a>\r<![CDATA[\n1\r\n2\r]]>\n</a>",
	`<a>1<b/><![CDATA[2]]></a>`,
	`<a b="&#0000000000065;">&#x0000000000041;</a>`,
}

// Only what encoding/xml accepts is compared, because ours must also read control characters and damage.
func FuzzAgainstEncodingXML(f *testing.F) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := Parse(text, budget.Separate(), nil)
		if vault.KindOf(err) == vault.TooLarge || !isAccepted(text) || hasNestedMarkup(text) {
			return
		}
		if sound := SoundLength(text, budget.Separate()); err != nil || sound != len(text) {
			t.Fatalf("%q is sound for %d bytes, and gives %v", text, sound, err)
		}
		// Text outside every element belongs to no vault, so it is not compared.
		compareChildren(t, got, readWithEncodingXML(text))
	})
}

// Otherwise a seed with a slip in it would test nothing.
func TestEverySeedIsCompared(t *testing.T) {
	for _, seed := range seeds {
		if !isAccepted(seed) || hasNestedMarkup(seed) {
			t.Errorf("%q is passed over", seed)
		}
	}
}

func isAccepted(text string) bool {
	decoder := xml.NewDecoder(strings.NewReader(text))
	for {
		if _, err := decoder.Token(); err != nil {
			return errors.Is(err, io.EOF)
		}
	}
}

// hasNestedMarkup finds a > inside a DOCTYPE or an instruction. No vault has one there.
// Ours ends both at the first >, so that a damaged first line does not swallow the document.
func hasNestedMarkup(text string) bool {
	decoder := xml.NewDecoder(strings.NewReader(text))
	for {
		start := decoder.InputOffset()
		token, err := decoder.RawToken()
		if err != nil {
			return false
		}
		switch token.(type) {
		case xml.Directive, xml.ProcInst:
			if strings.Count(text[start:decoder.InputOffset()], ">") > 1 {
				return true
			}
		}
	}
}

// readWithEncodingXML takes raw tokens, since ours knows no namespaces and keeps a prefix in the name.
func readWithEncodingXML(text string) *node {
	decoder := xml.NewDecoder(strings.NewReader(text))
	open := []*node{{}}
	for {
		token, err := decoder.RawToken()
		if err != nil {
			return open[0]
		}
		top := open[len(open)-1]
		switch token := token.(type) {
		case xml.StartElement:
			child := newNode(token)
			top.children = append(top.children, child)
			open = append(open, child)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			// Ours keeps no text after the first child, where vaults have only indentation.
			if top.children == nil {
				top.text += string(token)
			}
		}
	}
}

func newNode(start xml.StartElement) *node {
	n := &node{name: written(start.Name), attributes: map[string]string{}}
	// XML forbids a repeated attribute, but encoding/xml lists each. Ours gives the first.
	for _, attribute := range slices.Backward(start.Attr) {
		n.attributes[written(attribute.Name)] = attribute.Value
	}
	return n
}

func written(name xml.Name) string {
	if name.Space == "" {
		return name.Local
	}
	return name.Space + ":" + name.Local
}

func compareChildren(t *testing.T, got *Element, want *node) {
	t.Helper()
	children := slices.Collect(got.Children())
	if len(children) != len(want.children) {
		t.Fatalf("<%s> has %d children, want %d", want.name, len(children), len(want.children))
	}
	for i, child := range children {
		compare(t, child, want.children[i])
	}
}

func compare(t *testing.T, got *Element, want *node) {
	t.Helper()
	if got.Name != want.name || got.Text != want.text || !got.Closed {
		t.Fatalf("got %+v, want <%s> with %q", got, want.name, want.text)
	}
	// Ours cannot list attributes. So it is asked for each true one, and for each word that might pass for one.
	names := strings.FieldsFunc(got.Attributes, func(r rune) bool { return strings.ContainsRune(" \t\r\n='\"", r) })
	for name := range want.attributes {
		names = append(names, name)
	}
	for _, name := range names {
		if value := got.Attribute(name); value != want.attributes[name] {
			t.Fatalf("%q of <%s> is %q, want %q", name, want.name, value, want.attributes[name])
		}
	}
	compareChildren(t, got, want)
}
