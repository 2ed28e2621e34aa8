package otpauth

import (
	"testing"

	"rescate/internal/format/vaulttest"
)

func FuzzLinks(f *testing.F) {
	cases := []string{"otpauth/list", "otpauth/transfer-links", "otpauth/stratum-page", "otpauth/aegis-page"}
	vaulttest.Fuzz(f, Format, cases, func(t *testing.T, page []byte) { openPage(t, string(page)) },
		pageOf(f, "ente-page"))
}

func warningsOf(t *testing.T, text string) string {
	t.Helper()
	c := vaulttest.Case{Vault: vaulttest.Files{"list": []byte(text)}}
	return vaulttest.Codes(vaulttest.Open(t, Format, c).Warnings)
}

func TestACutThatChangesTheLastCodeGetsAWarning(t *testing.T) {
	const link = "otpauth://totp/a?secret=JBSWY3DPEHPK3PXP&issuer=Mail&digits=8&period=60"
	for end := len("otpauth://"); end < len(link); end++ {
		if got := warningsOf(t, link+"\n"+link[:end]); got != "otpauth-may-be-cut" {
			t.Errorf("%s gives %q", link[:end], got)
		}
	}
	if got := warningsOf(t, "otpauth://totp/a?secret=JBSWY3DPEH"); got != "otpauth-may-be-cut" {
		t.Errorf("a link alone gives %q", got)
	}
}

func TestAWholeListGetsNoWarning(t *testing.T) {
	const short, long = "otpauth://totp/a?secret=JBSWY3DP", "otpauth://totp/a?secret=JBSWY3DP&period=30"
	const counted = "otpauth://hotp/a?secret=JBSWY3DP&counter=1"
	for _, list := range []string{
		short + "\n", short + "\r", short + "\n# end", long + "," + long, long + "\n" + counted,
	} {
		if got := warningsOf(t, list); got != "" {
			t.Errorf("%q gives %s", list, got)
		}
	}
}

func TestALastSecretAsLongAsTheOthersIsNotCalledCut(t *testing.T) {
	const link = "otpauth://totp/a?secret=JBSWY3DPEHPK3PXP"
	for end, want := range map[int]string{len(link): "", len(link) - 8: "otpauth-may-be-cut"} {
		if got := warningsOf(t, link+"\n"+link[:end]); got != want {
			t.Errorf("%s gives %q", link[:end], got)
		}
	}
}
