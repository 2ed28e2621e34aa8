package pwsafe

import (
	"encoding/hex"
	"maps"
	"slices"
	"testing"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
)

// The secret of RFC 6238, and its code at second 59.
const (
	rfcBytes  = "12345678901234567890"
	rfcBase32 = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"
	rfcCode   = "287082"
)

func recordOf(title string, more map[byte]string) record {
	r := record{fields: []field{{typeTitle, []byte(title)}}}
	for _, kind := range slices.Sorted(maps.Keys(more)) {
		r.fields = append(r.fields, field{kind, []byte(more[kind])})
	}
	return r
}

func codeAtSecond59(e vault.Entry) string {
	if code := otp.Parse(e.OTP); code != nil {
		return otp.At(*code, 59)
	}
	return "none"
}

func TestAKeyIsTextIfItIsBase32AndOtherwiseBytes(t *testing.T) {
	for _, key := range []string{rfcBase32, "gezd gnbv gy3t qojq-GEZD-GNBV-GY3T-QOJQ", rfcBase32 + "==", rfcBytes} {
		e := contentsOf([]record{recordOf("A", map[byte]string{typeCodeSecret: key})}, budget.Separate()).Entries[0]
		if got := codeAtSecond59(e); got != rfcCode {
			t.Errorf("%q gives %s", key, got)
		}
		if e.Fields[0].Value != key || !e.Fields[0].Secret { // the RFC's bytes are text too
			t.Errorf("%q is shown as %+v", key, e.Fields)
		}
	}
}

func TestNoCodeIsMadeFromSettingsThatALinkCannotHold(t *testing.T) {
	for _, test := range []struct {
		kind                  byte
		value, code, warnings string
	}{
		{typeCodeDigits, "\x08", "94" + rfcCode, ""},
		{typeCodeConfig, "\x00", rfcCode, ""},
		{typeCodeConfig, "\x01", "none", ""},
		{typeCodeStart, "\x00\x00\x00\x00", rfcCode, ""},
		{typeCodeStart, "\x1e\x00\x00\x00", "none", "pwsafe-code-start"},
		{typeCodeStart, "\x00\x00\x00\x00\x01", "none", "pwsafe-code-start"},
	} {
		got := contentsOf([]record{recordOf("A", map[byte]string{typeCodeSecret: rfcBase32, test.kind: test.value})},
			budget.Separate())
		format.ParseCodes(got.Entries)
		e := got.Entries[0]
		isFlagged := format.HasUnknownCode(e) == (test.code == "none")
		if codeAtSecond59(e) != test.code || vaulttest.Codes(got.Warnings) != test.warnings || !isFlagged {
			t.Errorf("%#x as %q: %s, with %v", test.kind, test.value, e.OTP, got.Warnings)
		}
	}
}

func TestAnAliasAndAShortcutGetTheCodeOfTheirBaseEntry(t *testing.T) {
	const id = "0123456789abcdef"
	inHex := hex.EncodeToString([]byte(id))
	var got []string
	for _, e := range contentsOf([]record{
		recordOf("Base", map[byte]string{typeUUID: id, typeCodeSecret: rfcBase32, typeCodeDigits: "\x08"}),
		recordOf("Shortcut", map[byte]string{typePassword: "[~" + inHex + "~]"}),
		recordOf("Alias", map[byte]string{typePassword: "[[" + inHex + "]]", typeCodeSecret: rfcBytes}),
	}, budget.Separate()).Entries {
		got = append(got, e.Title+" "+codeAtSecond59(e))
	}
	want := []string{"Base 94287082", "Shortcut 94287082", "Alias 94287082", "Alias (OTP) " + rfcCode}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestAKeyThatIsTextButNotBase32GetsAWarning(t *testing.T) {
	for key, warnings := range map[string]int{"JBSWY3DP": 0, "\x01\xfe\x80key": 0, "JBSWY3DP\r\n": 1, "JBSW0Y3D": 1} {
		got := contentsOf([]record{recordOf("A", map[byte]string{typeCodeSecret: key})}, budget.Separate())
		if len(got.Warnings) != warnings || warnings == 1 && got.Warnings[0].Code != "pwsafe-code-text" {
			t.Errorf("%q: %v", key, got.Warnings)
		}
		if isShown := got.Entries[0].Fields[0].Value == key; isShown != utf8.ValidString(key) {
			t.Errorf("%q is shown as %+v", key, got.Entries[0].Fields)
		}
	}
}
