package openpgp

import (
	"testing"

	"rescate/internal/format/vaulttest"
)

func FuzzOpenPGP(f *testing.F) {
	cases := []string{"openpgp/binary", "openpgp/armored", "openpgp/no-check", "openpgp/rfc-9580", "openpgp/to-a-key"}
	vaulttest.Fuzz(f, Format, cases, func(*testing.T, []byte) {})
}
