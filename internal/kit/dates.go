package kit

import (
	"path"
	"regexp"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/input/container"
	"rescate/internal/kit/release"
	"rescate/internal/outcome/fault"
)

// LastSaved returns the newest date among a vault's files, or zero if none has one.
func LastSaved(sources []vault.Source) (saved time.Time) {
	for _, source := range sources {
		if modified := input.FileOf(source).Modified(); modified.After(saved) {
			saved = modified
		}
	}
	return saved
}

// Day writes a date in the one way that reads the same in every country.
func Day(date time.Time) string {
	if date.IsZero() {
		return "?"
	}
	return date.Local().Format(time.DateOnly)
}

// PageAmong returns the index of the kit that the user gave, by itself or at the top of a folder.
// Where there is no such kit, or there are several, it returns nil.
func PageAmong(sources []vault.Source) (page *container.Kit) {
	for _, source := range sources {
		extension := strings.ToLower(path.Ext(source.Name))
		mayBePage := len(sources) == 1 || source.Name == "kit" || extension == ".html" || extension == ".htm"
		if !mayBePage || strings.Count(source.Name, "/") > 1 || !container.IsPage(input.FileOf(source).Head()) {
			continue
		}
		packed, _ := container.Read(source.Data, source.Size) // detection reports a failure
		if packed != nil && page != nil {
			return nil
		}
		if packed != nil {
			page = packed
		}
	}
	return page
}

// DatesOf reports whether a vault is one of a kit's, or lies in the folder of that kit's stick.
// If so, it returns what the kit says of it. The page is nil if it is not known.
func DatesOf(v *core.Vault, page *container.Kit) (dates container.VaultDates, isFromKit bool) {
	main := v.Sources()[0]
	name := norm.NFC.String(main.Name)
	isFromKit = input.FileOf(main).Inside(input.Kit)
	if !isFromKit && page != nil {
		_, name, isFromKit = strings.Cut("/"+name, "/"+VaultsFolder+"/")
	}
	if !isFromKit || page == nil || !page.IndexIntact {
		return dates, isFromKit
	}
	for _, listed := range page.Vaults {
		if norm.NFC.String(listed.Name) == name {
			dates = listed
		}
	}
	return dates, true
}

// DescribeAge says when a kit was made, and warns if a vault was copied into it over a year before now.
func DescribeAge(page *container.Kit, now time.Time) (notes []vault.Note) {
	switch {
	case !page.IndexIntact:
		return nil // its dates may have rotted, which is reported elsewhere
	case page.Made.IsZero():
		return []vault.Note{fault.Note("kit-undated")}
	}
	yearAgo := now.AddDate(-1, 0, 0)
	if page.Made.Before(yearAgo) {
		return []vault.Note{fault.Note("kit-old", Day(page.Made))}
	}
	notes = append(notes, fault.Note("kit-made", Day(page.Made)))
	for _, v := range page.Vaults {
		switch {
		case v.Copied.IsZero():
			notes = append(notes, fault.Note("kit-vault-undated", v.Name))
		case v.Copied.Before(yearAgo):
			notes = append(notes, fault.Note("kit-vault-old", v.Name, Day(v.Copied)))
		}
	}
	return notes
}

// DescribeVaults gives each vault's own date.
func DescribeVaults(page *container.Kit) (notes []vault.Note) {
	for _, v := range page.Vaults {
		if page.IndexIntact && !v.Saved.IsZero() {
			notes = append(notes, fault.Note("kit-vault-saved", v.Name, Day(v.Saved)))
		}
	}
	return notes
}

// IsFromEarlierStick reports whether a vault lies in a stick that an update has set aside.
func IsFromEarlierStick(v *core.Vault) bool {
	if !strings.Contains(v.Info.Name, "earlier-") {
		return false
	}
	return regexp.MustCompile(`(^|/)earlier-\d+/(` + VaultsFolder + `|` + release.Page + `)/`).MatchString(v.Info.Name)
}
