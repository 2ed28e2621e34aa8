package format

import (
	"context"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// CanConfirmRepair reports whether a vault has any authentication. Without it, nothing is ever repaired.
func CanConfirmRepair(info vault.Info) bool {
	return info.Protection != vault.Unauthenticated && info.Protection != vault.NotEncrypted
}

// Plain returns a vault that is not encrypted, and so opens with any key.
func Plain(read Read) *Vault {
	return &Vault{
		Info:   vault.Info{Credential: vault.NoCredential, Protection: vault.NotEncrypted},
		Unlock: func(context.Context, Key) (Read, error) { return read, nil },
	}
}

// Plain returns the file as a vault that is not encrypted. One that does not parse can only be salvaged.
func (j *JSON) Plain(parser repair.Parser) *Vault {
	stored := j.stored // the vault must not keep j, whose document is many times as large
	if j.Valid {
		stored = stored[:j.end]
		v := Plain(func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
			return parser.Parse(stored, r.Budget())
		})
		v.Info.Notes = j.Warnings
		return v
	}
	damage := fault.Damaged("plain-damaged", j.file.Name)
	v := Plain(func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		return r.Salvage(damage, func() *vault.Contents { return parser.Salvage(stored, r.Budget()) })
	})
	v.Damage = damage
	return v
}
