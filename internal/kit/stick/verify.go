package stick

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/unicode/norm"

	"rescate/core/vault"
	"rescate/internal/input/container"
	"rescate/internal/input/local"
	"rescate/internal/kit"
	"rescate/internal/kit/release"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/output/disk"
	"rescate/internal/work/progress"
)

// A Check is what Verify found.
type Check struct {
	Findings     []vault.Note
	Rotted       int             // files that are changed, missing or unreadable
	HasChecksums bool            // the path is a stick, a kit or a page, and not just a vault
	ThisRelease  bool            // the page's code is that of the running program
	HoldsVaults  bool            // it is a stick or a kit
	Label        container.Label // what the page says of itself, unless that has rotted
	Vaults       []vault.Source  // on a stick, both the files and the page that holds them too
}

func (c *Check) rot(finding vault.Note) {
	c.Rotted++
	c.Findings = append(c.Findings, finding)
}

func isStick(dir string) bool {
	return disk.Exists(filepath.Join(dir, sumsName)) || disk.Exists(filepath.Join(dir, readMeName))
}

// VaultPaths returns the paths that hold a stick's vaults. dir is the stick, or the stick's folder of programs.
// For any other folder it returns nothing.
func VaultPaths(dir string) (paths []string) {
	if filepath.Base(dir) == programDir {
		dir = filepath.Dir(dir)
	}
	for _, name := range []string{vaultsDir, release.Page} {
		if path := filepath.Join(dir, name); isStick(dir) && disk.Exists(path) {
			paths = append(paths, path)
		}
	}
	return paths
}

// Verify checks a stick's folder or a personal kit. page is this release's own.
func Verify(ctx context.Context, path string, page []byte) (*Check, error) {
	check := &Check{}
	if isStick(path) {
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
	present := listFiles(dir)
	c.Vaults = present.vaults
	sums, err := local.ReadSmall(filepath.Join(dir, sumsName), limit.InMemory)
	if err != nil {
		c.rot(fault.NoteOf(err))
	}
	listed, err := c.compare(ctx, string(sums), present)
	if err != nil {
		return err
	}
	for _, name := range present.names {
		if listed[name] == "" {
			c.noteUnlisted(name)
		}
	}
	if c.Rotted == 0 {
		c.compareCopies(present.kit(), listed)
	}
	if c.Rotted == 0 {
		c.Findings = append(c.Findings, fault.Note("stick-intact", len(listed), checksumOf(sums)))
	}
	_, earlierSticks := OwnParts(dir)
	for _, folder := range earlierSticks {
		c.Findings = append(c.Findings, fault.Note("earlier-not-checked", folder))
	}
	source, hasPage := present.byName[release.Page]
	if !hasPage {
		return nil
	}
	c.Vaults = append(c.Vaults, source)
	return c.page(ctx, source, page, true)
}

// compareCopies finds a vault whose copy in the page differs from its copy in the folder.
// Earlier releases did not notice if a vault was saved between the making of those two copies.
func (c *Check) compareCopies(packed *container.Kit, listed map[string]string) {
	for _, file := range packed.Files {
		name := vaultsDir + "/" + norm.NFC.String(file.Name)
		if listed[name] != file.SHA256 {
			c.rot(fault.Note("copies-differ", name, release.Page+"/"+file.Name))
		}
	}
}

// files lists the files on a stick. Their names are composed (NFC), because macOS decomposes names.
type files struct {
	names  []string
	byName map[string]vault.Source
	vaults []vault.Source
}

// kit returns what the page holds, which is nothing for a plain page or one that cannot be read.
func (f files) kit() *container.Kit {
	if page, found := f.byName[release.Page]; found {
		packed, _ := container.Read(page.Data, page.Size) // verify reports that
		return cmp.Or(packed, &container.Kit{})
	}
	return &container.Kit{}
}

func listFiles(dir string) files {
	present := files{byName: map[string]vault.Source{}}
	for _, top := range topLevel {
		listing, err := local.List(filepath.Join(dir, top))
		if err != nil {
			continue // the checksums show what is missing
		}
		if top == vaultsDir {
			present.vaults = listing.Sources
		}
		for _, source := range listing.Sources {
			name := norm.NFC.String(source.Name)
			present.names = append(present.names, name)
			present.byName[name] = source
		}
	}
	return present
}

func (c *Check) noteUnlisted(name string) {
	isHidden := strings.HasPrefix(filepath.Base(name), ".")
	switch {
	case name == release.Page, name == sheetName, name == readMeName:
		c.rot(fault.Note("not-listed", name)) // these come last, so the list has been cut short
	case name != sumsName && !isHidden:
		c.Findings = append(c.Findings, fault.Note("not-listed", name))
	}
}

// compare is strict about the list's form, because nothing else checks the list itself.
func (c *Check) compare(ctx context.Context, sums string, present files) (listed map[string]string, err error) {
	listed = map[string]string{}
	meter := progress.NewMeter(ctx, progress.Check, 0)
	for i, line := range slices.Collect(strings.Lines(sums)) {
		line, ended := strings.CutSuffix(line, "\n")
		want, name, separated := strings.Cut(line, "  ")
		name = norm.NFC.String(name)
		if !ended || !separated || len(want) != 2*sha256.Size || listed[name] != "" {
			c.rot(fault.Note("sums-damaged", i+1))
			continue
		}
		listed[name] = want
		file, found := present.byName[name].Data.(local.File)
		if !found {
			c.rot(fault.Note("rot-missing", name))
			continue
		}
		got, err := hashFile(string(file), meter)
		switch {
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err != nil:
			c.rot(fault.NoteOf(err))
		case got != want:
			c.rot(fault.Note("rot-changed", name))
		}
	}
	return listed, nil
}

// page checks a personal kit or a plain page, and leaves any other file alone.
// On a stick, SHA256SUMS has counted its rot already.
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
	}
	if packed != nil && !intact {
		changed, err := packed.Changed(ctx)
		c.Findings = append(c.Findings, changed...)
		return err
	}
	return nil
}
