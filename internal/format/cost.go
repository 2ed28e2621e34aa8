package format

import (
	"cmp"
	"slices"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// PayForEntries is for a reader that copies one stored value into many entries. It pays for those just made.
func PayForEntries(entries []vault.Entry, b *budget.Budget) error {
	var cost int64
	for _, e := range entries {
		cost += budget.Entry + budget.Value*int64(len(e.Fields)) + textOfEntry(e)
	}
	return b.Spend(cost)
}

// PayForContents pays for what a shell does with a vault that has been read. Many entries may share one
// long text or one file at no cost, but showing, searching and saving them makes a copy for each.
func PayForContents(name string, contents *vault.Contents, b *budget.Budget) error {
	const copiesOfText = 8    // JSON writes six bytes for a control character
	const filesPerMemory = 16 // files go to the disk, which may take more
	var text, files int64
	deepest := 0
	for _, e := range contents.Entries {
		text += textOfEntry(e)
		deepest = max(deepest, len(e.Folder))
	}
	for _, folder := range contents.Folders {
		text += textOf(folder.Path) + textOfFields(folder.Fields)
		deepest = max(deepest, len(folder.Path))
	}
	for _, note := range slices.Concat(contents.Warnings, contents.Damage) {
		text += textOf(note.Args)
	}
	var tooDeep error
	if deepest > limit.PathDepth {
		tooDeep = fault.TooLarge("path-too-deep", name, limit.PathDepth)
	}
	for _, file := range contents.Files {
		text += int64(len(file.Path))
		tooDeep = cmp.Or(tooDeep, input.CheckDepth(name, file.Path))
		if _, isHeld := file.Data.(held); isHeld {
			files += file.Size
		}
	}
	return cmp.Or(tooDeep, b.Take(copiesOfText*text+files/filesPerMemory))
}

func textOfEntry(e vault.Entry) int64 {
	own := int64(len(e.Title) + len(e.ResolvedTitle) + len(e.OTP))
	return own + textOf(e.Folder) + textOf(e.Tags) + textOfFields(e.Fields)
}

func textOfFields(fields []vault.Field) (size int64) {
	for _, field := range fields {
		size += int64(len(field.Name) + len(field.Value) + len(field.Resolved))
	}
	return size
}

func textOf(texts []string) (size int64) {
	const stringHeader = 16
	for _, text := range texts {
		size += stringHeader + int64(len(text))
	}
	return size
}
