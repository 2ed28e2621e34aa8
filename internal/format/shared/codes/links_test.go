package codes

import (
	"fmt"
	"reflect"
	"slices"
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
)

func TestJoinedLinksAreOneAccountEach(t *testing.T) {
	const first = Scheme + "totp/Ferry, Inc:ines m?issuer=Ferry, Inc&secret=JBSWY3DP"
	const second = Scheme + "totp/Mill:bruno?secret=MFRGGZDF"
	for _, joint := range []string{",", ", ", " ", "\t", ";", ",\n", ""} {
		contents, others := ParseLinks(first+joint+second+joint+someTransferLinks()[2]+joint, budget.Separate())
		if len(contents.Entries) != 7 || others != nil || contents.Damage != nil {
			t.Fatalf("%q gives %d accounts, with %v and %v", joint, len(contents.Entries), others, contents.Damage)
		}
		if a, b := contents.Entries[0], contents.Entries[1]; a.OTP != first || b.OTP != second {
			t.Errorf("%q gives %s and %s", joint, a.OTP, b.OTP)
		}
	}
}

func TestAnMOTPLinkIsAnAccountWithNoCode(t *testing.T) {
	for _, start := range []string{"motp://VPN:ana", "motp:/VPN%3Aana"} {
		contents, _ := ParseLinks(start+"?secret=7ac61d4736f51a2b", budget.Separate())
		e := contents.Entries[0]
		if Label(e) != "VPN: ana" || StoredSecret(e) != "7ac61d4736f51a2b" || WhyNone(e).Code != "no-code-kind" {
			t.Errorf("%s gives %+v", start, e)
		}
	}
}

func TestWordsAfterALinkAreNoPartOfItsSettings(t *testing.T) {
	const link = Scheme + "totp/Mill:bruno?secret=JBSWY3DPEHPK3PXP"
	for _, whole := range []string{link, link + "&digits=8"} {
		for _, words := range []string{"\tMill", " and", " my work one", ",Mill", "|Mill", " ACME"} {
			contents, _ := ParseLinks(whole+words, budget.Separate())
			e := contents.Entries[0]
			isKept := func(f vault.Field) bool { return f.Value == words[1:] && f.Secret }
			warns := contents.Warnings != nil && contents.Warnings[0].Code == "link-has-words"
			if e.OTP != whole || !slices.ContainsFunc(e.Fields, isKept) || !warns {
				t.Errorf("%q gives %+v, with %v", words, e, contents.Warnings)
			}
		}
	}
}

func TestOddLinksThatAreWholeKeepTheirSettings(t *testing.T) {
	const start = Scheme + "totp/a?"
	want := otp.Parse(start + "secret=JBSWY3DPEHPK3PXP&digits=8")
	for _, settings := range []string{
		"digits=8&secret=JBSW Y3DP EHPK 3PXP",
		"digits=8&secret=jbswy3 dpehpk 3pxp",
		"secret=JBSWY3DPEHPK3PXP&amp;digits=8",
		"secret=JBSWY3DPEHPK3PXP&image=https://example.com/qr?text=" + Scheme + "totp/b&digits=8",
	} {
		contents, _ := ParseLinks(start+settings, budget.Separate())
		got := otp.Parse(contents.Entries[0].OTP)
		if len(contents.Entries) != 1 || !reflect.DeepEqual(got, want) || contents.Warnings != nil {
			t.Errorf("%s gives %+v, with %v", settings, got, contents.Warnings)
		}
	}
}

func TestALinkThatRunsIntoTheNextOrLiesInACommentIsToldOf(t *testing.T) {
	const link = Scheme + "totp/a?secret=JBSWY3DP"
	contents, others := ParseLinks("# a comment\n# mine: "+link+"\n"+link+link, budget.Separate())
	if fmt.Sprint(contents.Warnings) != fmt.Sprint([]vault.Note{fault.Note("link-runs-on", 3)}) || len(others) != 1 {
		t.Errorf("got %v, and %q", contents.Warnings, others)
	}
}
