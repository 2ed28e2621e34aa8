package xmltree

import (
	"errors"
	"strings"
	"testing"

	"rescate/core/vault"
)

func TestTextAndAttributesAreUnescaped(t *testing.T) {
	document, err := Parse(
		"<a><!-- <b> --><b  x = 'y&amp;' >1&lt;&#x41;&#13;&nope; &\r\n<![CDATA[<&>]]></b ><c/></a>",
		nil,
	)
	b := document.Child("a").Child("b")
	if err != nil || b.Text != "1<A\r&nope; &\n<&>" || b.Attribute("x") != "y&" {
		t.Errorf("got %+v, %v", b, err)
	}
}

func TestWhatPrecedesAnErrorIsKept(t *testing.T) {
	document, err := Parse("<a><b>whole</b><c>cut", nil)
	a := document.Child("a")
	if !errors.Is(err, ErrMalformed) || a.Value("b") != "whole" || !a.Child("b").Closed || a.Child("c").Closed {
		t.Errorf("got %+v, %v", a, err)
	}
}

func TestNestingIsBounded(t *testing.T) {
	_, err := Parse(strings.Repeat("<a>", 1000), nil)
	if vault.KindOf(err) != vault.TooLarge {
		t.Errorf("got %v", err)
	}
}
