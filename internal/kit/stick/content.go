// Package stick fills a USB stick with all that a recovery needs, and checks one.
package stick

import (
	"context"
	_ "embed" // for the instructions
	"html"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/input/container"
	"rescate/internal/input/local"
	"rescate/internal/kit"
	"rescate/internal/kit/release"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
	"rescate/internal/text"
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

var (
	//go:embed READ-ME-FIRST.txt
	readMe string
	//go:embed EMERGENCY-SHEET.html
	sheet string
)

// Content is what goes on a stick.
type Content struct {
	Built   fs.FS  // the page, the notices and the formats' descriptions
	Command string // the running program, beside which the others may lie
	Vaults  []vault.Source
	Note    string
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

func (c Content) fitsInPage() bool { return container.CheckSize(c.Vaults, c.Note) == nil }

// otherItems fills the page from the copies in dir, so that both come from one reading of the vaults.
func (c Content) otherItems(ctx context.Context, dir string) (items []item, notes []vault.Note, err error) {
	programs := c.programs(ctx)
	items = append(items, programs...)
	notes = append(notes, fault.Note("stick-programs", len(programs), len(release.Systems)))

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
	page := bytesItem(release.Page, plainPage)
	if c.fitsInPage() {
		page.write = func(w io.Writer) error { return container.Write(ctx, w, plainPage, c.Note, c.stagedVaults(dir)) }
	} else {
		notes = append(notes, fault.Note("stick-plain-page"))
	}
	items = append(items, page)
	return append(items, c.instructions()...), notes, nil
}

func (c Content) programs(ctx context.Context) (items []item) {
	for _, system := range release.Systems {
		name := release.CommandName(system)
		file := filepath.Join(filepath.Dir(c.Command), name)
		if system == runtime.GOOS+"-"+runtime.GOARCH {
			file = c.Command
		}
		info, err := os.Stat(file)
		if err != nil || !info.Mode().IsRegular() {
			continue
		}
		source := vault.Source{Name: file, Size: info.Size(), Data: local.File(file)}
		items = append(items, sourceItem(ctx, programDir+"/"+name, 0o755, source))
	}
	return items
}

func (c Content) instructions() []item {
	const mostListed = 12
	var names []string
	for _, source := range c.Vaults {
		if !isPart(source.Name) && len(names) < mostListed {
			names = append(names, source.Name)
		}
	}
	list := strings.Join(names, "\n")
	note := printable(c.Note)
	plain := fill(readMe, note, list)
	markup := fill(sheet, html.EscapeString(note), html.EscapeString(list))
	return []item{bytesItem(readMeName, forNotepad(plain)), bytesItem(sheetName, []byte(markup))}
}

// printable keeps a note's lines and tabs, and escapes every other control character.
func printable(note string) string {
	var out strings.Builder
	for _, r := range strings.ReplaceAll(note, "\r\n", "\n") {
		if r == '\n' || r == '\t' {
			out.WriteRune(r)
		} else {
			out.WriteString(text.Escape(string(r)))
		}
	}
	return out.String()
}

func fill(template, note, vaults string) string {
	return strings.NewReplacer("{version}", release.Version, "{note}", note, "{vaults}", vaults).Replace(template)
}

// forNotepad adds the byte-order mark and the line ends that the Notepad of older Windows needs.
func forNotepad(lines string) []byte {
	return []byte("\ufeff" + strings.ReplaceAll(lines, "\n", "\r\n"))
}

// isPart reports whether a file is one of the many pieces of some vault.
func isPart(name string) bool {
	return slices.ContainsFunc(detect.Formats, func(f format.Format) bool {
		return f.Tree != nil && f.Tree.IsPartName != nil && f.Tree.IsPartName(name)
	})
}
