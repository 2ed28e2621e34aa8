package codes

import (
	"encoding/base64"
	"net/url"
	"strings"
	"testing"

	"rescate/internal/crypt/otp"
	"rescate/internal/format/vaulttest"
)

// emptyTransfer has no accounts. Its size and its index are given as the bytes of a varint.
func emptyTransfer(size, index string) string {
	data := base64.StdEncoding.EncodeToString([]byte("\x18" + size + "\x20" + index + "\x28\x07"))
	return TransferScheme + "offline?data=" + url.QueryEscape(data)
}

func TestWhatIsTypedGivesItsCodesAndSaysWhatWasAssumed(t *testing.T) {
	// The secret and the code at 59 seconds are those of RFC 6238.
	const key, link = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ", "otpauth://totp/a?digits=8&secret="
	for typed, want := range map[string]struct{ codes, notes string }{
		"  ": {},
		key:  {"287082", "typed-key"},
		"gezd gnbv-gy3t\u00a0qojq gezd gnbv gy3t qojq\n": {"287082", "typed-key"},
		link + key:                    {"94287082", ""},
		link + key + " " + link + key: {"94287082 94287082", ""},
		link + key + "\nmy bank":      {"94287082", "typed-link-odd"},
		link + "0189":                 {"none", ""},
		key + " " + key:               {"", "typed-not-one-key"},
		"Secret GEZD GNBV GY3T QOJQ":  {"", "typed-not-one-key"},
		"G":                           {"", "typed-key-short"},
		"GEZD GNBV GY3T Q0JQ":         {"", "typed-not-a-key"},
		"https://example.com":         {"", "typed-other-link"},
		strings.Repeat(key, 3000):     {"", "typed-too-long"},
		emptyTransfer("\x02", "\x00"): {"", "typed-parts-lacking"},
	} {
		entries, notes := ParseTyped(typed)
		var shown []string
		for _, e := range entries {
			if e.Code == nil {
				shown = append(shown, "none")
			} else {
				shown = append(shown, otp.At(*e.Code, 59))
			}
		}
		if strings.Join(shown, " ") != want.codes || vaulttest.Codes(notes) != want.notes {
			t.Errorf("%.80q gives %v, %v", typed, shown, notes)
		}
	}
	if entries, _ := ParseTyped("steam://" + key); len(entries) != 1 || !entries[0].Code.Steam {
		t.Errorf("Steam's key gives %+v", entries)
	}
}

func TestGapsAreNamedAsTheAppCountsThem(t *testing.T) {
	gaps := GapsIn(emptyTransfer("\x04", "\x02") + "\n" + emptyTransfer("\x04", "\x00"))
	if len(gaps) != 1 || gaps[0] != (Gap{4, "2, 4"}) {
		t.Errorf("got %v", gaps)
	}
	gaps = GapsIn(emptyTransfer("\xff\xff\xff\xff\xff\xff\xff\xff\x7f", "\x00"))
	if len(gaps) != 1 || !strings.HasSuffix(gaps[0].Lacking, "40, 41, …") {
		t.Errorf("got %v", gaps)
	}
}

func FuzzTyped(f *testing.F) {
	for _, seed := range []string{"JBSW Y3DP", "steam://JBSWY3DP", Scheme + "hotp/a?secret=JBSWY3DP"} {
		f.Add(seed)
	}
	f.Add(emptyTransfer("\x02", "\x00"))
	f.Fuzz(func(t *testing.T, typed string) {
		entries, _ := ParseTyped(typed)
		for _, e := range entries {
			if e.Code != nil && otp.At(*e.Code, 59) == "" {
				t.Errorf("%q gives an empty code", typed)
			}
		}
	})
}
