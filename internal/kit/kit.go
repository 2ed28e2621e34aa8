// Package kit chooses what goes into a personal kit or onto a stick: the
// files that belong to the vaults, and nothing else.
package kit

import (
	"fmt"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/safename"
)

// Files returns the vaults' files under names that suit FAT32. It refuses a vault
// that anyone could read, and one that could not be opened on the day that it is
// needed. opened is the vault that the user has unlocked, if any.
func Files(vaults []*core.Vault, opened *core.Vault) (files []vault.Source, notes []vault.Note, err error) {
	var namer safename.Namer
	var kept []vault.Source // under the names that they have
	taken := map[string]vault.Source{}
	isTakenByAnother := func(source vault.Source) bool {
		other, found := taken[source.Name]
		return found && other != source
	}
	for i, v := range vaults {
		if v.Info.Protection == vault.NotEncrypted {
			return nil, nil, fault.Unsupported("pack-not-encrypted", v.Info.Name)
		}
		if v.Problem != nil {
			return nil, []vault.Note{fault.Note("cannot-pack", v.Info.Name)}, v.Problem
		}
		sources, err := sourcesOf(v, v == opened)
		if err != nil {
			return nil, nil, err
		}
		f := detect.FormatNamed(v.Info.Format)
		needsOwnFolder := slices.ContainsFunc(sources, isTakenByAnother)
		for _, source := range sources {
			if needsOwnFolder {
				source.Name = fmt.Sprintf("vault-%d/%s", i+1, source.Name)
			}
			_, isShared := taken[source.Name]
			taken[source.Name] = source
			switch {
			case isShared:
			case !f.KeepsNames:
				files = append(files, source)
			case namer.Keep(source.Name):
				kept = append(kept, source)
			default:
				return nil, nil, fault.Unsupported("pack-name-unfit", v.Info.Name, source.Name)
			}
		}
		notes = append(notes, fault.Note("packed", v.Info.Name, len(sources)))
		for _, note := range v.Info.Notes {
			if slices.Contains(f.PackingNotes, note.Code) {
				notes = append(notes, note)
			}
		}
		if v.Info.Credential == vault.Identity {
			notes = append(notes, fault.Note("keep-key-file", v.Info.Name))
		}
	}
	for i, name := range namer.Plan(len(files), func(i int) string { return files[i].Name }) {
		files[i].Name = name
	}
	return append(files, kept...), notes, nil
}

// sourcesOf keeps key files out. A vault with no header looks just like one, so
// it goes in only under a usual name, or if opening it has shown that it is a vault.
func sourcesOf(v *core.Vault, hasOpened bool) ([]vault.Source, error) {
	sources := v.Sources()
	f := detect.FormatNamed(v.Info.Format)
	if !v.Info.Guess || f.HasUsualExtension(v.Info.Name) {
		return sources, nil
	}
	if !hasOpened {
		return nil, fault.Unsupported("maybe-key-file", v.Info.Name)
	}
	sources[0].Name += f.GuessExtensions[0]
	return sources, nil
}
