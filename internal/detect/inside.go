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
	if len(contents.Entries) > 0 || len(contents.Files) != 1 {
		return nil, ""
	}
	file := format.InMemory(contents.Files[0])
	isDamaged := len(contents.Damage) > 0
	if file == nil || isDamaged && !contents.Files[0].Unverified {
		return nil, ""
	}
	if isDamaged {
		return resalvage(contents, file)
	}
	for _, each := range enveloped {
		if found := each.read(ctx, file); found != nil {
			found.Warnings = append(found.Warnings, contents.Warnings...)
			return found, each.name
		}
	}
	return nil, ""
}

func resalvage(contents *vault.Contents, file *input.File) (*vault.Contents, string) {
	for _, each := range enveloped {
		if found := each.salvage(contents, file); found != nil {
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
