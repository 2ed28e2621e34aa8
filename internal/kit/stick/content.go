// Package stick fills a USB stick with all that a recovery needs, and checks one.
package stick

import (
	"context"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"time"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/input/container"
	"rescate/internal/input/local"
	"rescate/internal/kit"
	"rescate/internal/kit/cards"
	"rescate/internal/kit/release"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
)

const (
	readMeName    = "READ-ME-FIRST.txt"
	sheetName     = "EMERGENCY-SHEET.html"
	vaultsDir     = kit.VaultsFolder
	programDir    = "programs"
	sumsName      = "SHA256SUMS"
	earlierPrefix = "earlier-"
)

// topLevel is all that a stick has at its top, in the order in which it appears.
// The checksums come last, so that a stick that has them has everything.
var topLevel = []string{
	vaultsDir,
	programDir,
	release.Formats,
	release.Notices,
	sheetName,
	readMeName,
	release.Page,
	sumsName,
}

// Content is what goes on a stick.
type Content struct {
	Built   fs.FS  // the page, the notices and the formats' descriptions
	Command string // the running program, beside which the others may lie
	Vaults  []vault.Source
	Label   container.Label
	// Earlier is set for an update. The stick keeps those of its commands that are whole and have no newer one.
	Earlier *Survey
	// Confirm is given the vaults as they were written: first as files, and then within the page.
	Confirm func(ctx context.Context, written []vault.Source) error
}

type item struct {
	name     string
	mode     fs.FileMode
	write    func(w io.Writer) error
	modified time.Time
}

func bytesItem(name string, data []byte) item {
	return item{name: name, mode: 0o644, write: func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}}
}

func sourceItem(ctx context.Context, name string, mode fs.FileMode, source vault.Source) item {
	write := func(w io.Writer) error { return extract.Verbatim(source).Data.Copy(ctx, w) }
	return item{name: name, mode: mode, write: write, modified: input.FileOf(source).Modified()}
}

func (c Content) vaultItems(ctx context.Context) (items []item) {
	for _, source := range c.Vaults {
		items = append(items, sourceItem(ctx, vaultsDir+"/"+source.Name, 0o644, source))
	}
	return items
}

// stagedVaults returns the copies in dir, under the names that they have in a kit.
func (c Content) stagedVaults(dir string) []vault.Source {
	staged := slices.Clone(c.Vaults)
	for i, source := range staged {
		staged[i].Data = local.File(filepath.Join(dir, vaultsDir, source.Name))
		if dated, isDated := source.Data.(container.Dated); isDated {
			staged[i].Data = container.Dated{ReaderAt: staged[i].Data, Modified: dated.Modified}
		}
	}
	return staged
}

func (c Content) fitsInPage() bool { return container.CheckSize(c.Vaults, c.Label.Note) == nil }

// otherItems fills the page from the copies in dir, so that both come from one reading of the vaults.
func (c Content) otherItems(ctx context.Context, dir string) (items []item, notes []vault.Note, err error) {
	programs, notes := c.programs(ctx)
	items = append(items, programs...)

	descriptions, _ := fs.Glob(c.Built, release.Formats+"/*") // the pattern is valid
	for _, name := range append(descriptions, release.Notices) {
		data, err := fs.ReadFile(c.Built, name)
		if err != nil {
			return nil, nil, fault.Failed("no-page-built")
		}
		items = append(items, bytesItem(name, data))
	}

	plainPage, err := fs.ReadFile(c.Built, release.Page)
	if err != nil {
		return nil, nil, fault.Failed("no-page-built")
	}
	var inPage []vault.Source
	if c.fitsInPage() {
		inPage = c.stagedVaults(dir)
	} else {
		notes = append(notes, fault.Note("stick-plain-page"))
	}
	writePage := func(w io.Writer) error { return container.Write(ctx, w, plainPage, c.Label, inPage) }
	items = append(items, item{name: release.Page, mode: 0o644, write: writePage})
	return append(items, c.instructions(programs)...), notes, nil
}

func (c Content) setsOfCards() (sets []cards.Set) {
	for _, source := range c.Vaults {
		if set, isSeal := cards.SetOf(source.Name); isSeal {
			sets = append(sets, set)
		}
	}
	return sets
}
