package repair

import (
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// A Parser turns a format's plaintext into contents. Where the budget ends it may stop early, with no error of its own.
type Parser struct {
	Parse   func(plain []byte, b *budget.Budget) (*vault.Contents, error)
	Salvage func(damaged []byte, b *budget.Budget) *vault.Contents
}

// RepairOrSalvage reads a message whose key is right and whose tag fails.
// It repairs the message if it can, and otherwise salvages it. It does neither unless the user asked.
func (r *Repairer) RepairOrSalvage(ctx context.Context, m Message, parser Parser) (*vault.Contents, error) {
	if plain, repaired := r.Repair(ctx, m); repaired {
		return parser.Parse(plain, r.Budget())
	}
	r.Suspect(m.Clue())
	return r.Salvage(m.Diagnose(), func() *vault.Contents {
		return parser.Salvage(m.Key.DecryptUnauthenticated(m.Nonce, m.Sealed), r.Budget())
	})
}

// Salvage returns what find gives, with every entry and file marked Unverified. If the user did not ask for salvage, it
// returns damage instead. Formats have no other way to return unauthenticated entries.
func (r *Repairer) Salvage(damage error, find func() *vault.Contents) (*vault.Contents, error) {
	if !r.Allowed {
		return nil, damage
	}
	contents := Doubt(find(), damage)
	noisy := removeNoise(contents.Entries)
	if len(contents.Entries) > 0 {
		contents.Damage = append(contents.Damage, fault.Note("salvaged", len(contents.Entries)))
	}
	if noisy > 0 {
		contents.Damage = append(contents.Damage, fault.Note("salvaged-noise", noisy))
	}
	return contents, nil
}

// Doubt marks every entry and file as Unverified, and records why.
func Doubt(contents *vault.Contents, why error) *vault.Contents {
	markUnverified(contents.Entries)
	contents.Folders = nil // Folders and Original cannot be marked as unverified
	contents.Original = nil
	for i := range contents.Files {
		contents.Files[i].Unverified = true
	}
	contents.Damage = append(contents.Damage, fault.NoteOf(why))
	return contents
}

func markUnverified(entries []vault.Entry) {
	for i := range entries {
		entries[i].Unverified = true
		markUnverified(entries[i].Versions)
	}
}

// removeNoise leaves out the values that a wrong key stream has turned into noise, and counts them.
func removeNoise(entries []vault.Entry) (removed int) {
	isNoise := func(f vault.Field) bool { return text.IsNoise(f.Value) || text.IsNoise(f.Resolved) }
	for i := range entries {
		e := &entries[i]
		count := len(e.Fields)
		e.Fields = slices.DeleteFunc(slices.Clone(e.Fields), isNoise)
		removed += count - len(e.Fields)
		removeNoise(e.Versions) // they are among the entries too, and counted there
	}
	return removed
}
