package flow

import (
	"testing"

	"rescate/core"
	"rescate/core/vault"
)

func TestSavesAreKnownByTheNamesThatSyncingGivesThem(t *testing.T) {
	for _, test := range []struct {
		format, a, b string
		areAlike     bool
	}{
		{"kdbx", "Passwords.kdbx", "Passwords (Wren's conflicted copy 2024-01-02).kdbx", true},
		{"kdbx", "Passwords.kdbx", "old/Passwords.sync-conflict-20240102-030405-ABCDEFG.kdbx", true},
		{"kdbx", "Passwords.kdbx", "Passwords-DESKTOP-4K2.kdbx", true},
		{"kdbx", "Contraseñas.kdbx", "Copia de contrasenas.kdbx.bak", true},
		{"aegis", "aegis-backup-20240102.json", "aegis-export-20250304.json", true},
		{"kdbx", "Home.kdbx", "Work.kdbx", false},
		{"age", "scan 1.pdf.age", "scan 1 (conflicted copy).pdf.age", true},
		{"age", "scan 1.pdf.age", "scan 2.pdf.age", false},
	} {
		named := func(name string) *core.Vault { return &core.Vault{Info: vault.Info{Format: test.format, Name: name}} }
		groups := Groups([]*core.Vault{named(test.a), named(test.b)})
		if areAlike := len(groups) > 0 && groups[0].AreAlike; areAlike != test.areAlike {
			t.Errorf("%s and %s: %v", test.a, test.b, groups)
		}
	}
}
