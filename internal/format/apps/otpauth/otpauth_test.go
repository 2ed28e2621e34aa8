package otpauth

import (
	"testing"

	"rescate/internal/format/vaulttest"
)

func FuzzLinks(f *testing.F) {
	cases := []string{"otpauth/list", "otpauth/transfer-links"}
	vaulttest.Fuzz(f, Format, cases, func(*testing.T, []byte) {})
}
