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

	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/format"
	"rescate/internal/input/container"
	"rescate/internal/input/local"
	"rescate/internal/kit/release"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
)

const (
	readMeName = "READ-ME-FIRST.txt"
	sheetName  = "EMERGENCY-SHEET.html"
	vaultsDir  = "vaults"
	programDir = "programs"
	sumsName   = "SHA256SUMS"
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
}

type item struct {
	name  string
	mode  fs.FileMode
	write func(w io.Writer) error
}

func bytesItem(name string, data []byte) item {
	return item{name, 0o644, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}}
}

func sourceItem(ctx context.Context, name string, mode fs.FileMode, source vault.Source) item {
	return item{name, mode, func(w io.Writer) error { return extract.Verbatim(source).Data.Copy(ctx, w) }}
}

func (c Content) items(ctx context.Context) (items []item, notes []vault.Note, err error) {
	for _, source := range c.Vaults {
		items = append(items, sourceItem(ctx, vaultsDir+"/"+source.Name, 0o644, source))
	}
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
	if container.CheckSize(c.Vaults, c.Note) == nil {
		page.write = func(w io.Writer) error { return container.Write(ctx, w, plainPage, c.Note, c.Vaults) }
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
	plain := fill(readMe, c.Note, list)
	markup := fill(sheet, html.EscapeString(c.Note), html.EscapeString(list))
	return []item{bytesItem(readMeName, forNotepad(plain)), bytesItem(sheetName, []byte(markup))}
}

func fill(template, note, vaults string) string {
	return strings.NewReplacer("{version}", release.Version, "{note}", note, "{vaults}", vaults).Replace(template)
}

// forNotepad adds the byte-order mark and the line ends that the Notepad of older Windows needs.
func forNotepad(text string) []byte {
	text = strings.ReplaceAll(text, "\r\n", "\n")
	return []byte("\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"))
}

// isPart reports whether a file is one of the many pieces of some vault.
func isPart(name string) bool {
	return slices.ContainsFunc(detect.Formats, func(f format.Format) bool {
		return f.IsPartName != nil && f.IsPartName(name)
	})
}
