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
	if j.Valid {
		v := Plain(func(context.Context, *repair.Repairer) (*vault.Contents, error) {
			return parser.Parse(j.stored[:j.end])
		})
		v.Info.Notes = j.Warnings
		return v
	}
	damage := fault.Damaged("plain-damaged", j.file.Name)
	v := Plain(func(_ context.Context, r *repair.Repairer) (*vault.Contents, error) {
		return r.Salvage(damage, func() *vault.Contents { return parser.Salvage(j.stored) })
	})
	v.Damage = damage
	return v
}
