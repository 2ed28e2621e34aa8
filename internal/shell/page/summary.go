package page

import (
	"context"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format/shared/codes"
	"rescate/internal/kit"
	"rescate/internal/output/extract"
	"rescate/internal/shell/flow"
)

// A summary is what the page knows of an open vault.
type summary struct {
	Format        string         `json:"format"`  // the true one, where the vault's was a guess
	Archive       *archiveInfo   `json:"archive"` // set where this is an archive in the vault
	Merged        *merged        `json:"merged"`  // set where several saves are open as one
	Entries       int            `json:"entries"`
	Codes         int            `json:"codes"`     // entries in use that are meant to make one-time codes
	IsOfCodes     bool           `json:"isOfCodes"` // most entries are there only for their codes
	Files         int            `json:"files"`
	Size          int64          `json:"size"`
	TextFile      *fileRow       `json:"textFile"` // set where the vault is one small text file
	Views         []viewCount    `json:"views"`    // the lists that are not empty
	Types         []typeCount    `json:"types"`
	NearMisses    []note         `json:"nearMisses"` // how the credential differed from the right one
	Warnings      []note         `json:"warnings"`
	Damage        []note         `json:"damage"`
	Corrected     bool           `json:"corrected"` // the near miss was in the passphrase
	Salvage       bool           `json:"salvage"`
	CanSearchOn   bool           `json:"canSearchOn"` // a part of the search for a repair has been put off
	Repaired      []note         `json:"repaired"`
	Exports       []exportChoice `json:"exports"`
	PrintWarnings []note         `json:"printWarnings"`
}

type viewCount struct {
	Name  string `json:"name"`
	Count int    `json:"count"`
}

type typeCount struct {
	Type  string `json:"type"`
	Count int    `json:"count"`
}

func (s *Session) summary(ctx context.Context) summary {
	opened := s.opened
	var nearMisses, warnings []vault.Note
	if opened.Info.Credential == vault.NoCredential { // the page had no step at which to show these
		warnings = slices.Clone(s.found.Warnings)
	}
	for _, warning := range opened.Warnings {
		if flow.IsNearMiss(warning) {
			nearMisses = append(nearMisses, warning)
		} else {
			warnings = append(warnings, warning)
		}
	}
	return summary{
		Format:        opened.Info.Format,
		Archive:       s.describeArchive(),
		Merged:        s.describeMerging(),
		Entries:       len(opened.Entries),
		Codes:         flow.CountCodes(opened.Entries),
		IsOfCodes:     isMostlyCodes(opened.Entries),
		Files:         len(opened.Files),
		Size:          extract.TotalSize(opened.Files),
		TextFile:      s.textFile(ctx),
		Views:         s.countViews(),
		Types:         countTypes(opened.Entries),
		NearMisses:    notes(nearMisses),
		Warnings:      notes(warnings),
		Damage:        notes(opened.Damage),
		Corrected:     opened.Corrected != "",
		Salvage:       s.attempt.Options.Salvage,
		CanSearchOn:   s.merging == nil && opened.CanSearchOn(),
		Repaired:      s.repaired(),
		Exports:       each(flow.Exports(&opened.Contents), exportChoiceOf),
		PrintWarnings: notes(flow.InTheClear(&opened.Contents, false)),
	}
}

func isMostlyCodes(entries []vault.Entry) bool {
	accounts := 0
	for _, e := range entries {
		if e.Type == codes.EntryType {
			accounts++
		}
	}
	return accounts > len(entries)/2
}

// countViews lists first the view to start with. That is the files, if the entries only stand for links and folders.
func (s *Session) countViews() []viewCount {
	names := slices.Clone(viewNames)
	isRecord := func(e vault.Entry) bool { return !slices.Contains([]string{"link", "device", "empty-folder"}, e.Type) }
	if !slices.ContainsFunc(s.opened.Entries, isRecord) {
		names[0], names[1] = names[1], names[0]
	}
	counts := []viewCount{}
	for _, name := range names {
		if v := s.views[name]; v != nil && len(v.order) > 0 {
			counts = append(counts, viewCount{name, len(v.order)})
		}
	}
	return counts
}

// countTypes lists the types of the entries in use, in the order in which they first appear.
func countTypes(entries []vault.Entry) []typeCount {
	var order []string
	counts := map[string]int{}
	for _, entry := range entries {
		if entry.State != "" {
			continue
		}
		if counts[entry.Type] == 0 {
			order = append(order, entry.Type)
		}
		counts[entry.Type]++
	}
	return each(order, func(name string) typeCount { return typeCount{name, counts[name]} })
}

func (s *Session) repaired() []note {
	if s.opened == nil {
		return []note{}
	}
	return notes(kit.Repairs(s.ofVault().opened))
}
