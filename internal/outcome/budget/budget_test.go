package budget

import (
	"slices"
	"testing"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

func TestTheSumIsBoundedAndARefusalIsRemembered(t *testing.T) {
	b := For("a.json", 1<<20)
	for range 2 {
		if err := b.Take(300 << 20); err != nil || b.Err() != nil {
			t.Fatal(err)
		}
	}
	err := b.Take(13 << 20)
	if vault.KindOf(err) != vault.TooLarge || !slices.Equal(fault.NoteOf(err).Args, []string{"a.json", "612"}) {
		t.Errorf("got %v", err)
	}
	if err := b.Take(12 << 20); err != nil {
		t.Errorf("the refused part was taken: %v", err)
	}
	if b.Err() == nil || b.Fresh().Err() != nil || b.Fresh().Left() != 612<<20 {
		t.Errorf("got %v, and a fresh budget of %d", b.Err(), b.Fresh().Left())
	}
}

func TestOnlyPlausibleCompressionRaisesTheBudget(t *testing.T) {
	for size, counted := range map[int64]int64{500: 1000, 10_000: 10_000, 1_000_000: 32_000} {
		b := For("a.kdbx", 1000)
		b.Unpacked(size)
		if got := b.Left() - limit.Budget; got != limit.BudgetPerByte*counted {
			t.Errorf("%d bytes earn %d", size, got)
		}
	}
}

func TestReleasedMemoryStillCountsAsWork(t *testing.T) {
	var b Budget
	rounds := 0
	for b.Take(limit.Budget/2) == nil {
		b.Release(limit.Budget / 2)
		rounds++
	}
	if rounds != 9 {
		t.Errorf("got %d rounds", rounds)
	}
}
