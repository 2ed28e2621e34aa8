package xmltree

import (
	"errors"
	"strings"
	"testing"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
)

func TestTextAndAttributesAreUnescaped(t *testing.T) {
	document, err := Parse(
		"<a><!-- <b> --><b  x = 'y&amp;' >1&lt;&#x41;&#13;&nope; &\r\n<![CDATA[<&>]]></b ><c/></a>",
		budget.Separate(),
		nil,
	)
	b := document.Child("a").Child("b")
	if err != nil || b.Text != "1<A\r&nope; &\n<&>" || b.Attribute("x") != "y&" {
		t.Errorf("got %+v, %v", b, err)
	}
}

func TestRareMarkupIsRead(t *testing.T) {
	for text, want := range map[string]string{
		`<a>1<!-->2-->3</a>`:            "13",
		`<a b="1>2" c='"/>'>3</a>`:      "3",
		"<a><![CDATA[1\r\n2\r]]></a>":   "1\n2\n",
		`<a>1<b/><![CDATA[2]]></a>`:     "1",
		`<a>&#0000000000065;&&lt;&</a>`: "A&<&",
	} {
		document, err := Parse(text, budget.Separate(), nil)
		if got := document.Value("a"); err != nil || got != want {
			t.Errorf("%q gives %q, %v", text, got, err)
		}
	}
}

func TestBareTagsAreReadLikeOthers(t *testing.T) {
	for text, isSound := range map[string]bool{
		"<a><b/></a>": true, "<a ><b /></a >": true, "<a1><b-c/></a1>": true,
		"<a></ab>": false, "<ab></a>": false, "<a></A>": false, "</>": false, "<a></a": false, "<a/": false, "<": false,
	} {
		if _, err := Parse(text, budget.Separate(), nil); (err == nil) != isSound {
			t.Errorf("%q gives %v", text, err)
		}
	}
}

func TestADamagedQuoteSpoilsNoOtherTag(t *testing.T) {
	document, err := Parse(`<a><b c="1~>2</b><d e="3">4</d></a>`, budget.Separate(), nil)
	a := document.Child("a")
	if err != nil || a.Value("b") != "2" || a.Value("d") != "4" {
		t.Errorf("got %+v, %v", a, err)
	}
}

func TestWhatPrecedesAnErrorIsKept(t *testing.T) {
	document, err := Parse("<a><b>whole</b><c>cut", budget.Separate(), nil)
	a := document.Child("a")
	if !errors.Is(err, ErrMalformed) || a.Value("b") != "whole" || !a.Child("b").Closed || a.Child("c").Closed {
		t.Errorf("got %+v, %v", a, err)
	}
}

func TestNestingIsBounded(t *testing.T) {
	_, err := Parse(strings.Repeat("<a>", 1000), budget.Separate(), nil)
	if vault.KindOf(err) != vault.TooLarge {
		t.Errorf("got %v", err)
	}
}
