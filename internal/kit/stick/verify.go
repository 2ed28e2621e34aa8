package stick

import (
	"bytes"
	"context"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/text/unicode/norm"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/input/container"
	"rescate/internal/input/local"
	"rescate/internal/kit"
	"rescate/internal/kit/release"
	"rescate/internal/outcome/fault"
)

// A Check is what Verify found.
type Check struct {
	Findings     []vault.Note
	Rotted       int  // files that are changed, missing or unreadable
	SavedAnew    int  // vaults that are newer in the stick's folder than in its page
	HasChecksums bool // the path is a stick, a kit or a page, and not just a vault
	ThisRelease  bool // the page's code is that of the running program
	HoldsVaults  bool // it is a stick or a kit
	// Label is what the page says of itself, unless that has rotted.
	Label container.Label
	// Vaults are, on a stick, both the files and the page that holds them too.
	Vaults []vault.Source

	survey *Survey // nil unless it is a stick
}

func (c *Check) rot(finding vault.Note) {
	c.Rotted++
	c.Findings = append(c.Findings, finding)
}

// Outcome returns what is wrong with the files, or nil.
func (c *Check) Outcome() error {
	switch {
	case c.Rotted > 0 && c.survey != nil && c.survey.canBeRestored():
		return fault.Damaged("rot-can-be-restored", c.Rotted, c.survey.dir)
	case c.Rotted > 0 && c.survey != nil:
		return fault.Damaged("rot-needs-original", c.Rotted, c.survey.dir)
	case c.Rotted > 0:
		return fault.Damaged("rot-found", c.Rotted)
	case c.SavedAnew > 0:
		return fault.Failed("page-is-behind", c.SavedAnew, c.survey.dir)
	}
	return nil
}

// BestCopies returns each vault once.
func (c *Check) BestCopies() []vault.Source {
	if c.survey == nil {
		return c.Vaults
	}
	return c.survey.BestCopies()
}

// WayBack returns advice for a new save that has failed the drill, if the page holds the save before it.
func (c *Check) WayBack(v *core.Vault) (advice []vault.Note) {
	s := c.survey
	if s == nil || !s.IsSavedAnew(v) || len(s.Page.Files) == 0 || !s.matchesList(release.Page) {
		return nil
	}
	return []vault.Note{fault.Note("drill-new-save-failed", s.dir, filepath.Join(s.dir, release.Page))}
}

// HasWholeTwin reports whether a vault has files that have rotted, and that are all whole in the stick's other copy.
func (c *Check) HasWholeTwin(v *core.Vault) bool {
	if c.survey == nil {
		return false
	}
	hasRot := false
	for _, source := range v.Sources() {
		isPacked := input.FileOf(source).Inside(input.Kit)
		if isPacked {
			source.Name = vaultsDir + "/" + source.Name
		}
		file := c.survey.byName[norm.NFC.String(source.Name)]
		switch {
		case file == nil:
		case file.isLost(), file.wasPackedFromAnotherSave:
			return false
		case isPacked:
			hasRot = hasRot || file.isPackedRotted()
		default:
			hasRot = hasRot || file.isLooseRotted()
		}
	}
	return hasRot
}

// Verify checks a stick's folder or a personal kit. page is this release's own.
func Verify(ctx context.Context, path string, page []byte) (*Check, error) {
	check := &Check{}
	if IsStick(path) {
		return check, check.stick(ctx, path, page)
	}
	listing, err := local.List(path)
	if err != nil {
		return nil, err
	}
	check.Vaults = listing.Sources
	if len(listing.Sources) == 1 {
		err = check.page(ctx, listing.Sources[0], page, false)
	}
	return check, err
}

func (c *Check) stick(ctx context.Context, dir string, page []byte) error {
	c.HasChecksums = true
	c.HoldsVaults = true
	s, err := Examine(ctx, dir)
	if err != nil {
		return err
	}
	c.survey = s
	c.Vaults = s.present.vaults
	c.reportFiles(s)
	c.reportCopies(s)
	if c.Rotted == 0 && c.SavedAnew == 0 {
		c.Findings = append(c.Findings, fault.Note("stick-intact", len(s.listed), s.fingerprint))
	}
	_, earlierSticks := OwnParts(dir)
	for _, folder := range earlierSticks {
		c.Findings = append(c.Findings, fault.Note("earlier-not-checked", folder))
	}
	source, hasPage := s.present.byName[release.Page]
	if !hasPage {
		return nil
	}
	c.Vaults = append(c.Vaults, source)
	return c.page(ctx, source, page, true)
}

// reportFiles names each file that differs from SHA256SUMS.
func (c *Check) reportFiles(s *Survey) {
	for _, note := range s.listDamage {
		c.rot(note)
	}
	for _, name := range s.listed {
		file := s.byName[name]
		switch {
		case s.matchesList(name), file != nil && file.isOfNewSave:
		case s.unreadable[name] != nil:
			c.rot(fault.NoteOf(s.unreadable[name]))
		case s.found[name] == "":
			c.rot(fault.Note("rot-missing", name))
		case file != nil && file.isLooseWhole:
			c.rot(fault.Note("sums-wrong-for", name))
		default:
			c.rot(fault.Note("rot-changed", name))
		}
	}
	if len(s.listed) == 0 && s.listDamage != nil {
		return // the list is gone, which has been said
	}
	for _, name := range s.present.names {
		file := s.byName[name]
		switch {
		case s.wanted[name] != "", name == sumsName, isHidden(name), file != nil && file.isOfNewSave:
		case name == release.Page, name == sheetName, name == readMeName:
			c.rot(fault.Note("not-listed", name)) // these come last, so the list has been cut short
		default:
			c.Findings = append(c.Findings, fault.Note("not-listed", name))
		}
	}
}

// reportCopies says what the stick still has of each vault's file that has changed.
func (c *Check) reportCopies(s *Survey) {
	for _, file := range s.vaultFiles {
		switch {
		case file.wasPackedFromAnotherSave && file.isLooseWhole:
			// The first release did not notice if a vault was saved between the making of its two copies.
			c.rot(fault.Note("copies-differ", file.name, release.Page+"/"+file.packed.Name))
		case file.isLost():
			c.Findings = append(c.Findings, fault.Note("rot-no-whole-copy", file.name))
		case file.isLooseRotted():
			c.Findings = append(c.Findings, fault.Note("rot-whole-in-page", file.name))
		case file.isPackedRotted() && file.isLooseWhole:
			c.Findings = append(c.Findings, fault.Note("rot-whole-in-folder", file.name))
		}
		if file.isLooseRotted() && s.isLaterThanStick(file) {
			c.Findings = append(c.Findings, fault.Note("rot-or-saved", file.name, s.dir))
		}
	}
	for _, name := range s.savedAnew {
		c.SavedAnew++
		if s.byName[name].packed != nil {
			c.Findings = append(c.Findings, fault.Note("saved-anew", name))
		} else {
			c.Findings = append(c.Findings, fault.Note("saved-anew-unchecked", name))
		}
	}
	c.Findings = append(c.Findings, s.describeRemoved()...)
}

// page checks a personal kit or a plain page, and leaves any other file alone.
// On a stick, the survey has found its rot already.
func (c *Check) page(ctx context.Context, source vault.Source, ours []byte, onStick bool) error {
	code := make([]byte, min(source.Size, int64(len(ours))))
	if n, err := source.Data.ReadAt(code, 0); n < len(code) {
		return err
	}
	packed, readErr := container.Read(source.Data, source.Size)
	isKit := packed != nil || readErr != nil
	if !isKit && !container.IsPage(code[:min(len(code), 1024)]) {
		return nil
	}
	c.HasChecksums = true
	c.HoldsVaults = c.HoldsVaults || isKit
	codeSize := source.Size
	if packed != nil {
		codeSize = packed.CodeSize
	}
	c.ThisRelease = codeSize == int64(len(ours)) && bytes.Equal(code, ours)
	intact, err := container.Intact(source.Data, source.Size)
	switch {
	case err != nil:
		return err
	case intact && readErr != nil:
		return readErr
	case onStick:
	case intact:
		c.Findings = append(c.Findings, fault.Note("kit-intact", source.Name))
	case packed != nil || !c.ThisRelease:
		c.rot(fault.Note("rot-changed", source.Name))
	}
	if c.ThisRelease {
		c.Findings = append(c.Findings, fault.Note("code-this-release", source.Name, release.Version))
	} else {
		c.Findings = append(c.Findings, fault.Note("code-other", source.Name, release.Version))
	}
	if packed != nil && packed.IndexIntact {
		c.Label = packed.Label
		c.Findings = slices.Concat(c.Findings, kit.DescribeAge(packed, time.Now()), kit.DescribeVaults(packed))
		c.Findings = append(c.Findings, kit.DescribeUnsealed(packed.Vaults)...)
	}
	if packed != nil && !intact && !onStick {
		changed, err := packed.Changed(ctx)
		c.Findings = append(c.Findings, changed...)
		return err
	}
	return nil
}
