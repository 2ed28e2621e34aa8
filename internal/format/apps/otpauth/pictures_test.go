package otpauth

import (
	"testing"

	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
)

func TestTheNotesOfAScannedCodeNameItsPictureAndNoLine(t *testing.T) {
	const link = "otpauth://totp/a?secret=JBSWY3DP"
	for text, want := range map[string]struct{ warnings, damage string }{
		link:                 {},
		link + "\nsome text": {warnings: "picture-link-odd"},
		link + link:          {warnings: "picture-link-odd"},
		"otpauth://totp/Steam:a?secret=JBSWY3DP&issuer=Steam&digits=6": {warnings: "steam-or-digits"},
		"otpauth-migration://offline?data=CjEKCkhlbGxv":                {damage: "picture-link-damaged"},
	} {
		contents := readScanned([]scannedCode{{text, "a.png"}}, budget.Separate())
		if vaulttest.Codes(contents.Warnings) != want.warnings || vaulttest.Codes(contents.Damage) != want.damage {
			t.Errorf("%q gives %v, %v", text, contents.Warnings, contents.Damage)
		}
	}
}
