package ente

import (
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
)

func FuzzEnte(f *testing.F) {
	cases := []string{"ente/low-cost"}
	vaulttest.Fuzz(f, Format, cases, vaulttest.Both(parser.Parse, parser.Salvage),
		"otpauth://totp/a:b?secret=JBSWY3DP&codeDisplay=%7B%22trashed%22%3Atrue%7D\n")
}

func TestSalvageDropsALinkWhoseSettingsAreCut(t *testing.T) {
	whole := "otpauth://totp/a?secret=JBSWY3DP&digits=8"
	contents := salvage([]byte(whole+"\notpauth://totp/b?secret=JBSWY3DP&dig\x00\x81\xff\x02\n"), budget.Separate())
	if len(contents.Entries) != 1 || contents.Entries[0].OTP != whole {
		t.Errorf("got %+v", contents.Entries)
	}
}
