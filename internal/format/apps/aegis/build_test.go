package aegis

import (
	"testing"

	"rescate/core/vault"
	"rescate/internal/crypt/otp"
	"rescate/internal/format"
	"rescate/internal/format/shared/codes"
	"rescate/internal/format/vaulttest"
)

func TestANameThatIsNotTextIsReplacedWithAWarning(t *testing.T) {
	for title, warnings := range map[string]int{"Año": 0, "A\xf1o": 1} {
		entry := vault.Entry{Type: codes.EntryType, Title: title, OTP: "JBSWY3DP", Code: otp.Parse("JBSWY3DP")}
		var losses format.Losses
		_, err := build(&vault.Contents{Entries: []vault.Entry{entry}}, &losses)
		vaulttest.Must(t, err)
		if len(losses.Notes) != warnings || warnings > 0 && losses.Notes[0].Code != "export-not-text" {
			t.Errorf("%q: %v", title, losses.Notes)
		}
	}
}
