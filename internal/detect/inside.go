package detect

import (
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
)

// Reread looks into a vault that holds one file. If that file is another format's export,
// it returns the entries in it, and that format's name. Otherwise it returns nil.
func Reread(ctx context.Context, contents *vault.Contents) (*vault.Contents, string) {
	if len(contents.Entries) > 0 || len(contents.Files) != 1 || len(contents.Damage) > 0 {
		return nil, ""
	}
	file := format.InMemory(contents.Files[0])
	if file == nil {
		return nil, ""
	}
	for _, each := range enveloped {
		if found := each.read(ctx, file); found != nil {
			found.Warnings = append(found.Warnings, contents.Warnings...)
			return found, each.name
		}
	}
	return nil, ""
}

// StartsLikeVault reports whether the first bytes of a file are enough to tell that it is a vault.
func StartsLikeVault(formats []format.Format, start []byte) bool {
	const flagsAt = 6 // in a ZIP's first header
	head := format.ParseHead(start)
	return slices.ContainsFunc(formats, func(each format.Format) bool {
		isLocked := each.Sign != format.ArchiveSign || len(start) > flagsAt && start[flagsAt]&input.ZIPEncrypted != 0
		return isLocked && each.Sign != format.WeakSign && each.Sniff(head)
	})
}
