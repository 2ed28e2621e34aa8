package codes

import (
	"testing"

	"rescate/internal/outcome/budget"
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
