package pwsafe

import (
	"maps"
	"testing"

	"rescate/core/vault"
	"rescate/internal/format/vaulttest"
)

// The case's values cannot show this, because each of these passwords is also in its own entry.
func TestTheAppsAliasAndShortcutAreFollowed(t *testing.T) {
	got := map[string]string{}
	for _, entry := range vaulttest.Open(t, Format, vaulttest.Load(t, "pwsafe/from-the-app")).Entries {
		for _, field := range entry.Fields {
			if field.Role == vault.Password && field.Resolved != "" {
				got[entry.Title] = field.Resolved
			}
		}
	}
	want := map[string]string{"Calendar": "shared-Tq4", "Shortcut to Banco Ñ 銀行": `Tq7<&>"\€ heron`}
	if !maps.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
