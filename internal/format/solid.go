package format

import (
	"slices"

	"rescate/core/vault"
)

// Solid is a file's Data that may be packed in one stream with the files before it.
// Such files cost one pass if they are read one at a time, in their order. Side by side, each reader makes a pass.
type Solid interface {
	IsSolid() bool
}

// FilesAtOnce returns how many of files to read side by side, where wanted is what suits the computer.
func FilesAtOnce(files []vault.File, wanted int) int {
	isSolid := func(file vault.File) bool {
		data, mayBe := file.Data.(Solid)
		return mayBe && data.IsSolid()
	}
	if slices.ContainsFunc(files, isSolid) {
		return 1
	}
	return wanted
}
