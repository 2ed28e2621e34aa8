package otp

import (
	"fmt"
	"strings"
	"testing"
)

// The RFC has no codes for SHA-224 and SHA-384. Those come from Python's hmac module.
func TestRFC6238(t *testing.T) {
	for algorithm, size := range map[string]int{"SHA1": 20, "SHA224": 28, "SHA256": 32, "SHA384": 48, "SHA512": 64} {
		secret := EncodeSecret([]byte(strings.Repeat("1234567890", 7)[:size]))
		g := Parse(fmt.Sprintf("otpauth://totp/a?b?secret=%s&algorithm=%s&digits=8", secret, algorithm))
		var got []string
		for _, time := range []int64{59, 1111111109, 1111111111, 1234567890, 2000000000, 20000000000} {
			got = append(got, At(*g, time))
		}
		if want := map[string]string{
			"SHA1":   "94287082 07081804 14050471 89005924 69279037 65353130",
			"SHA256": "46119246 68084774 67062674 91819424 90698825 77737706",
			"SHA224": "32201820 82019503 98501000 25631841 97691324 81596645",
			"SHA384": "12260385 93607533 30635264 29066410 45679189 33578931",
			"SHA512": "90693936 25091201 99943326 93441116 38618901 47863826",
		}[algorithm]; strings.Join(got, " ") != want {
			t.Errorf("%s: got %v", algorithm, got)
		}
	}
}

func TestForms(t *testing.T) {
	const secret = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ"
	// RFC 4226 gives 1094287082 for counter 1, which in base 26, lowest first, is PV9M4.
	for text, want := range map[string]string{
		"gezd gnbv gy3t qojq gezd gnbv gy3t qojq==":        "287082",
		"otpauth://hotp/a?secret=" + secret + "&counter=9": "520489",
		"otpauth://totp/a?secret=" + secret + "&period=60": "755224",

		"otpauth://totp/a?algorithm=null&digits=null&period=null&secret=" + secret: "287082",
		"otpauth://hotp/a?algorithm=NULL&counter=null&secret=" + secret:            "755224",

		"steam://" + secret: "PV9M4",
		"otpauth://totp/a?encoder=steam&secret=" + secret:      "PV9M4",
		"otpauth://totp/a?secret=" + secret + "&steam":         "PV9M4",
		"otpauth://totp/Steam:a?issuer=Steam&secret=" + secret: "287082",
		"not base32!": "",
		"otpauth://totp/a?secret=" + secret + "&period=0":     "",
		"otpauth://totp/a?secret=" + secret + "&algorithm=MD": "",
	} {
		if g := Parse(text); (g != nil) != (want != "") || g != nil && At(*g, 59) != want {
			t.Errorf("%s: got %+v", text, g)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add("otpauth://hotp/a?b?secret=JBSWY3DP&counter=3&digits=8&algorithm=SHA256&encoder=steam")
	f.Add("steam://JBSWY3DPE")
	f.Fuzz(func(t *testing.T, text string) {
		code := Parse(text)
		if code == nil {
			return
		}
		for _, spelling := range []string{URI(*code), ForPhone(*code)} {
			if again := Parse(spelling); !Same(code, again) || At(*again, 1e9) != At(*code, 1e9) {
				t.Fatalf("%s gives other codes", spelling)
			}
		}
	})
}

func TestForPhoneSpellsWhatAuthenticatorsRead(t *testing.T) {
	for stored, want := range map[string]string{
		"jbsw y3dp": "totp/Title?secret=JBSWY3DP&algorithm=SHA1&digits=6&period=30",
		"otpauth://TOTP/A%20b:%20me?Secret=jbswy3dp&algorithm=HMAC-SHA-256": "totp/A%20b:me?secret=JBSWY3DP" +
			"&issuer=A%20b&algorithm=SHA256&digits=6&period=30",
		"otpauth://totp/me?secret=JBSWY3DP&encoder=steam": "steam/me?secret=JBSWY3DP&algorithm=SHA1&digits=5&period=30",
		"otpauth://hotp/me?secret=JBSWY3DP":               "hotp/me?secret=JBSWY3DP&algorithm=SHA1&counter=0&digits=6",
	} {
		if got := ForPhone(Named(*Parse(stored), "Title")); got != "otpauth://"+want {
			t.Errorf("%s gives %s", stored, got)
		}
	}
}
