package pwsafe

import (
	"slices"
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
)

func TestAGroupIsSplitAsTheAppSplitsIt(t *testing.T) {
	for group, want := range map[string][]string{
		"a.b":        {"a", "b"},
		"Inc..Mail":  {"Inc.", "Mail"},
		"Shops.Inc.": {"Shops", "Inc."},
		`a\.b.c\`:    {"a.b", `c\`},
	} {
		if got := pathOf([]byte(group)); !slices.Equal(got, want) {
			t.Errorf("%s gives %q", group, got)
		}
	}
}

func TestANULAfterATextIsNoPartOfIt(t *testing.T) {
	got := contentsOf([]record{recordOf("A\x00", map[byte]string{
		typeGroup:      "G\x00",
		typePassword:   "heron\x00",
		typeHistory:    "101015f0000000003old\x00",
		typeCodeSecret: rfcBase32 + "\x00",
	})}, budget.Separate())
	e := got.Entries[0]
	if e.Title != "A" || e.Folder[0] != "G" || e.Fields[0].Value != "heron" || codeAtSecond59(e) != rfcCode {
		t.Errorf("got%s", vaulttest.Outline(got))
	}
}

func TestTextInACodePageIsKeptWithAWarning(t *testing.T) {
	got := contentsOf([]record{
		recordOf("A", map[byte]string{typePassword: "a\xf1o"}),
		recordOf("B", map[byte]string{typePassword: "año", typeUUID: "\xff123456789abcdef"}),
	}, budget.Separate())
	if got.Entries[0].Fields[0].Value != "a\xf1o" || vaulttest.Codes(got.Warnings) != "pwsafe-not-utf8" {
		t.Errorf("got %v, with%s", got.Warnings, vaulttest.Outline(got))
	}
}
