package flow

import (
	"rescate/core/vault"
	"rescate/internal/format/shared/codes"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/export"
)

// An Export is a kind of export that suits a vault.
type Export struct {
	export.Kind
	IsRecommended bool
	// Warnings are what the user should know before choosing it.
	Warnings []vault.Note
}

// Exports lists the exports that a vault can have.
func Exports(contents *vault.Contents) (exports []Export) {
	for _, kind := range export.Kinds {
		if kind.HoldsOnlyCodes && CountCodes(contents.Entries) == 0 {
			continue
		}
		offered := Export{Kind: kind, IsRecommended: kind.Name == export.Recommended}
		if !kind.IsEncrypted() {
			offered.Warnings = InTheClear(contents, kind.HoldsAttachments)
		}
		exports = append(exports, offered)
	}
	return exports
}

// InTheClear returns the warnings for an export, or a print, that is not encrypted.
func InTheClear(contents *vault.Contents, holdsAttachments bool) []vault.Note {
	warnings := []vault.Note{fault.Note("export-not-encrypted")}
	if len(contents.Files) > 0 && !holdsAttachments {
		warnings = append(warnings, fault.Note("export-files-left", len(contents.Files)))
	}
	return warnings
}

// CountCodes counts the entries in use that are meant to make one-time codes.
func CountCodes(entries []vault.Entry) (count int) {
	for _, e := range entries {
		if codes.Has(e) && e.State == "" {
			count++
		}
	}
	return count
}

// NotAmongFiles tells of the empty folders and the links that saving all of a vault's files leaves out.
func NotAmongFiles(entries []vault.Entry) (notes []vault.Note) {
	counts := map[string]int{}
	for _, e := range entries {
		counts[e.Type]++
	}
	if counts["empty-folder"] > 0 {
		notes = append(notes, fault.Note("empty-folders-not-saved", counts["empty-folder"]))
	}
	if links := counts["link"] + counts["device"]; links > 0 {
		notes = append(notes, fault.Note("links-not-saved", links))
	}
	return notes
}
