package detect

import (
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
	"rescate/internal/outcome/budget"
	"rescate/internal/repair"
)

// A reader that runs out of budget may stop early. What it has read until then must never pass for the vault.
func TestAReadingThatPassesItsBudgetGivesNothing(t *testing.T) {
	t.Parallel()
	for _, each := range Formats {
		c := vaulttest.Suite(t, each.Name, "shells")[0]
		vaults, _ := find(t, c.Vault, Formats...)
		key := c.Key(vaulttest.Remembered)
		if vaults[0].FoundKeyFile != nil {
			key.File = vaults[0].FoundKeyFile()
		}
		read, err := vaults[0].Unlock(t.Context(), key)
		vaulttest.Must(t, err)
		readWith := func(b *budget.Budget) (*vault.Contents, error) {
			r := &repair.Repairer{}
			r.SetBudget(b)
			return read.WithinBudget(t.Context(), r, c.ID)
		}
		ample := budget.Separate()
		_, err = readWith(ample)
		vaulttest.Must(t, err)
		cost := budget.Separate().Left() - ample.Left()
		for _, left := range []int64{0, cost / 4, cost / 2, cost - 1} {
			tight := budget.Separate()
			vaulttest.Must(t, tight.Take(tight.Left()-left))
			if contents, err := readWith(tight); contents != nil || vault.KindOf(err) != vault.TooLarge {
				t.Errorf("%s, with %d of %d: %v", c.ID, left, cost, err)
			}
		}
	}
}
