package core_test

import (
	"testing"

	"rescate/core"
	"rescate/internal/detect"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/limit"
)

// FuzzRepair puts any bytes in the place of a vault's largest file, and searches briefly for a repair.
func FuzzRepair(f *testing.F) {
	var cases []vaulttest.Case
	for _, format := range detect.Formats {
		c := vaulttest.Suite(f, format.Name, "conformance")[0]
		f.Add(uint8(len(cases)), c.Vault[largest(c.Vault)])
		cases = append(cases, c)
	}
	kdfs := &vaulttest.KDFs{}
	for _, c := range cases {
		found, err := core.DetectWith(f.Context(), kdfs, limit.RepairWork, c.Vault.Sources())
		vaulttest.Must(f, err)
		_, err = found.Vaults[0].Open(f.Context(), credentialOf(c), core.Options{})
		vaulttest.Must(f, err)
	}
	kdfs.Freeze()
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		c := cases[int(which)%len(cases)]
		got := with(kdfs).briefly().recover(t, c.Vault.With(largest(c.Vault), data), credentialOf(c), salvage)
		if got.Opened != nil {
			vaulttest.ReadFiles(t.Context(), t, &got.Contents)
		}
	})
}
