package detect

import (
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/repair"
)

// protectionWarnings says what a format does not protect.
// A format that protects only its secrets gives its own warning about the rest.
func protectionWarnings(protection vault.Protection, file *input.File) (notes []vault.Note) {
	switch protection {
	case vault.Authenticated:
		return nil
	case vault.NotEncrypted:
		notes = append(notes, fault.Note("anyone-can-read", file.Name))
	case vault.Unauthenticated:
		notes = append(notes, fault.Note("unauthenticated", file.Name))
	}
	switch {
	case !file.HasLostText:
	case protection == vault.NotEncrypted:
		notes = append(notes, fault.Note("values-may-have-changed"))
	default:
		notes = append(notes, fault.Note("spaces-may-be-lost"))
	}
	return notes
}

// otherPlainFiles names the rest of a plain vault, because the owner is told to delete only its main file.
func (v *Vault) otherPlainFiles() []vault.Note {
	var names []string
	for _, file := range v.Companions {
		if v.Info.Protection == vault.NotEncrypted && file.Original().Wrapper == nil {
			names = append(names, file.Original().Name)
		}
	}
	if names == nil {
		return nil
	}
	return []vault.Note{fault.Note("also-not-encrypted", firstNames(names))}
}

// textAround warns where a plain export is only a part of its file, because the owner is told to delete that file.
func textAround(info vault.Info, file *input.File) []vault.Note {
	isOfRest := func(note vault.Note) bool { return note.Code == "trailing-bytes" || note.Code == "found-in-text" }
	if info.Protection != vault.NotEncrypted || !slices.ContainsFunc(info.Notes, isOfRest) {
		return nil
	}
	return []vault.Note{fault.Note("text-around-export", file.Original().Name)}
}

// distrustIf marks the vault as damaged if its archive's checksum has failed. The vault can then only be salvaged.
func (v *Vault) distrustIf(damage error) {
	if damage == nil {
		return
	}
	v.Damage = damage
	v.Unlock = v.Unlock.Then(func(_ context.Context, r *repair.Repairer, c *vault.Contents) (*vault.Contents, error) {
		return r.Salvage(damage, func() *vault.Contents { return c })
	})
}

// tellOfLostFiles is for a vault of many files, whose ZIP may have lost some. The vault itself may not show that.
func (v *Vault) tellOfLostFiles() {
	archive := v.Main.Original().Wrapper
	if v.format.Tree == nil || v.Unlock == nil || archive == nil || archive.LostFiles == nil {
		return
	}
	v.Unlock = v.Unlock.Then(func(_ context.Context, _ *repair.Repairer, c *vault.Contents) (*vault.Contents, error) {
		c.Damage = append(c.Damage, fault.NoteOf(archive.LostFiles))
		return c, nil
	})
}
