package format

import "testing"

func TestAHeadKnowsTheStringsOfAJSONObject(t *testing.T) {
	head := ParseHead([]byte(" \n{ \"first\": 1, \"second\": \"value\", \"cut sho"))
	if head.FirstMember() != "first" {
		t.Errorf("the first member is %q", head.FirstMember())
	}
	if !head.HasString("absent", "second") || !head.HasString("value") || head.HasString("sec", "cut sho") {
		t.Error("HasString must match whole strings, and only those")
	}
	if !head.HasStringStarting("cut") || head.HasStringStarting("alue") {
		t.Error("HasStringStarting must match starts, and only those")
	}
	for _, other := range []string{"", "{", "{}", `{"first`, `["first"]`, `text {"first": 1}`} {
		head := ParseHead([]byte(other))
		if head.FirstMember() != "" || head.HasString("first") {
			t.Errorf("%q passes for an object with a member", other)
		}
	}
}
