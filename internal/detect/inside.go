package detect

import (
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
)

// Reread returns contents as the entries of the format that they turn out to be an envelope
// for, with that format's name. It returns nil for all others.
func Reread(ctx context.Context, formats []format.Format, contents *vault.Contents) (*vault.Contents, string) {
	if len(contents.Entries) > 0 || len(contents.Files) != 1 || len(contents.Damage) > 0 {
		return nil, ""
	}
	file := format.InMemory(contents.Files[0])
	if file == nil {
		return nil, ""
	}
	for _, each := range formats {
		if each.Inside == nil {
			continue
		}
		if found := each.Inside(ctx, file); found != nil {
			found.Warnings = append(found.Warnings, contents.Warnings...)
			return found, each.Name
		}
	}
	return nil, ""
}

// StartsLikeVault reports whether the first bytes of a file are enough to tell that it is a vault.
func StartsLikeVault(formats []format.Format, start []byte) bool {
	const flagsAt = 6 // in a ZIP's first header
	head := format.ParseHead(start)
	return slices.ContainsFunc(formats, func(each format.Format) bool {
		isLocked := !each.IsWrapping || len(start) > flagsAt && start[flagsAt]&input.ZIPEncrypted != 0
		return isLocked && !each.HasWeakSign && each.Sniff(head)
	})
}
