// Package kit chooses what goes into a personal kit or onto a stick: the
// files that belong to the vaults, and nothing else.
package kit

import (
	"fmt"
	"path"
	"slices"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/safename"
)

// Files returns the vaults' files under names that suit FAT32. It refuses a vault
// that could not be opened on the day that it is needed.
//
// A vault with no header cannot be told from a key file, so it goes in only
// under a usual name, or if it is the one that has been opened.
func Files(vaults []*core.Vault, opened *core.Vault) (files []vault.Source, notes []vault.Note, err error) {
	taken := map[string]vault.Source{}
	for i, v := range vaults {
		if v.Problem != nil {
			return nil, []vault.Note{fault.Note("cannot-pack", v.Info.Name)}, v.Problem
		}
		sources := v.Sources()
		if extension := strings.ToLower(path.Ext(v.Info.Name)); v.Info.Guess && extension != ".dat" && extension != ".json" {
			if v != opened {
				return nil, nil, fault.Unsupported("maybe-key-file", v.Info.Name)
			}
			sources[0].Name += ".dat"
		}
		clash := slices.ContainsFunc(sources, func(s vault.Source) bool { other, found := taken[s.Name]; return found && other != s })
		for _, source := range sources {
			if clash {
				source.Name = fmt.Sprintf("vault-%d/%s", i+1, source.Name)
			}
			if _, shared := taken[source.Name]; !shared {
				taken[source.Name] = source
				files = append(files, source)
			}
		}
		notes = append(notes, fault.Note("packed", v.Info.Name, len(sources)))
		if v.Info.Credential == vault.Identity {
			notes = append(notes, fault.Note("keep-key-file", v.Info.Name))
		}
	}
	for i, name := range safename.Plan(len(files), func(i int) string { return files[i].Name }) {
		files[i].Name = name
	}
	return files, notes, nil
}
