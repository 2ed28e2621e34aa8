package detect

import (
	"context"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// protectionWarnings say what a format leaves open. One that protects only its secrets names the rest itself.
func protectionWarnings(protection vault.Protection, file *input.File) (notes []vault.Note) {
	switch protection {
	case vault.Authenticated:
		return nil
	case vault.NotEncrypted:
		notes = append(notes, fault.Note("anyone-can-read", file.Name))
	case vault.Unauthenticated:
		notes = append(notes, fault.Note("unauthenticated", file.Name))
	}
	// JSON is taken out of other text without its white space, which only ciphertext can spare.
	isJSON := file.StartsWith("{")
	if file.Wrapping == input.Pasted && isJSON {
		notes = append(notes, fault.Note("spaces-may-be-lost"))
	}
	return notes
}

// distrustIf takes damage that only an archive's checksum shows. The vault can then only be salvaged.
func (v *Vault) distrustIf(damage error) {
	if damage == nil {
		return
	}
	v.Damage = damage
	v.Unlock = v.Unlock.Then(func(_ context.Context, r *repair.Repairer, c *vault.Contents) (*vault.Contents, error) {
		return r.Salvage(damage, func() *vault.Contents { return c })
	})
}
