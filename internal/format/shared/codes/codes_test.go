package codes

import (
	"fmt"
	"strings"
	"testing"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/outcome/budget"
)

func entryOf(uri string) vault.Entry {
	e := FromURI(uri).Entry()
	e.Code = otp.Parse(uri)
	return e
}

func TestEachAccountWithNoCodeHasItsReason(t *testing.T) {
	for want, entries := range map[string][]vault.Entry{
		"no-code-kind":      {entryOf("otpauth://yaotp/a?secret=MFRA"), Account{Kind: "MOTP", Secret: "ab"}.Entry()},
		"no-code-algorithm": {entryOf("otpauth://totp/a?secret=JBSWY3DP&algorithm=MD5")},
		"no-code-secret":    {entryOf("otpauth://totp/a?secret=0189"), Account{Kind: "TOTP"}.Entry(), {OTP: "what?"}},
		"no-code-settings":  {entryOf("otpauth://totp/a?secret=MFRA&period=0"), Account{Secret: "MFRA"}.Entry()},
	} {
		for _, e := range entries {
			if got := WhyNone(e).Code; got != want || !Has(e) {
				t.Errorf("%+v: got %s, want %s", e, got, want)
			}
		}
	}
}

func TestASecretUserNameIsNoAccountsName(t *testing.T) {
	e := vault.Entry{Title: "Mail", Fields: []vault.Field{{Value: "wren", Role: vault.Username}}}
	if got := Label(e); got != "Mail: wren" {
		t.Errorf("got %q", got)
	}
	e.Fields[0].Secret = true
	if got := Label(e); got != "Mail" {
		t.Errorf("got %q", got)
	}
}

func someTransferLinks() (links []string) {
	var entries []vault.Entry
	for i := range 25 {
		entries = append(entries, entryOf(fmt.Sprint("otpauth://totp/a", i, "?secret=JBSWY3DP")))
	}
	steps, _ := Transfer(entries)
	for _, step := range steps {
		links = append(links, step.Link)
	}
	return links
}

func TestMissingTransferLinksAreCounted(t *testing.T) {
	links := someTransferLinks()
	whole, _ := ParseLinks(strings.Join(links, "\r"), budget.Separate())
	if len(whole.Entries) != 25 || whole.Warnings != nil {
		t.Errorf("%d entries, with %v", len(whole.Entries), whole.Warnings)
	}
	part, _ := ParseLinks(links[0]+"\n"+links[0], budget.Separate())
	if fmt.Sprint(part.Warnings) != "[{links-lacking [2 3]}]" {
		t.Errorf("got %v", part.Warnings)
	}
}

func TestACutTransferLinkNeverPassesForWhole(t *testing.T) {
	link := someTransferLinks()[0]
	for end := len(TransferScheme); end < len(link); end++ {
		contents, _ := ParseLinks(link[:end], budget.Separate())
		if len(contents.Entries) < mostAccounts && contents.Damage == nil && contents.Warnings == nil {
			t.Errorf("cut at %d, it has %d accounts and no word of it", end, len(contents.Entries))
		}
	}
}

func FuzzTransfer(f *testing.F) {
	f.Add("otpauth://hotp/a:b?secret=JBSWY3DP&counter=300&digits=8&algorithm=SHA512")
	f.Add("otpauth://totp/%ff?secret=JBSWY3DP")
	f.Add("otpauth://totp/a?secret=JBSWY3DP&period=60")
	f.Add("otpauth://hotp/a?secret=JBSWY3DP&encoder=steam")
	f.Add("otpauth://totp/a?secret=" + strings.Repeat("A", 800))
	f.Fuzz(func(t *testing.T, uri string) {
		e := entryOf(uri)
		if e.Code == nil {
			return
		}
		steps, others := Transfer([]vault.Entry{e})
		if len(steps)+len(others) != 1 {
			t.Fatalf("%d steps, and %d others", len(steps), len(others))
		}
		for _, step := range steps {
			contents, _ := ParseLinks(step.Link, budget.Separate())
			read := contents.Entries[0]
			if contents.Damage != nil || !otp.Same(otp.Parse(read.OTP), e.Code) || !utf8.ValidString(read.Title) {
				t.Fatalf("%s comes back as %+v", uri, contents)
			}
		}
	})
}

func TestKeePassXCsStandInNamesGiveWayToTheEntrys(t *testing.T) {
	for label, want := range map[string]string{
		"KeePassXC:none": "Mail: wren",
		"KeePassXC:ana":  "Mail: ana",
		"Shop:ana":       "Shop: ana",
	} {
		e := vault.Entry{Title: "Mail", Fields: []vault.Field{{Value: "wren", Role: vault.Username}}}
		e.Code = otp.Parse("otpauth://totp/" + label + "?secret=JBSWY3DP")
		if got := Label(e); got != want {
			t.Errorf("%s gives %q", label, got)
		}
	}
}
