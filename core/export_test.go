package core

import (
	"context"

	"rescate/core/vault"
	"rescate/internal/crypt"
)

// DetectWith is Detect for vaults that will open with the test's own deriver and budget.
func DetectWith(ctx context.Context, deriver crypt.Deriver, budget int64, sources []vault.Source) (*Found, error) {
	return means{deriver, budget}.detect(ctx, sources)
}
