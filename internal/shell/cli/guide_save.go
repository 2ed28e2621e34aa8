package cli

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"

	"rescate/core/vault"
	"rescate/internal/kit"
	"rescate/internal/output/disk"
	"rescate/internal/output/export"
	"rescate/internal/output/extract"
	"rescate/internal/shell/flow"
	"rescate/internal/shell/ownfolder"
	"rescate/internal/text/safename"
)

// askFolder asks until it gets a folder that is not the vault's own.
func (g *guide) askFolder() string {
	onDisk := g.chosen
	if len(g.outer) > 0 {
		onDisk = g.outer[0].chosen
	}
	for {
		folder := g.askAnyFolder()
		err := ownfolder.CheckOnDisk(onDisk, folder)
		if err == nil || g.gone != nil {
			return folder
		}
		g.fail(err)
	}
}

// askAnyFolder suggests the home folder: the current one may be the stick, and Documents may be synced to a cloud.
func (g *guide) askAnyFolder() string {
	home, _ := os.UserHomeDir() // without one, the current folder must do
	suggested := filepath.Join(home, g.lang.Text("rescate-recovered"))
	g.gap()
	g.tell("Just press Enter to save in {0}", suggested)
	typed := g.askPath(g.lang.Text("Or drag another folder here, or type its path: "))
	folder := cmp.Or(typed, suggested)
	if absolute, err := filepath.Abs(folder); err == nil {
		return absolute
	}
	return folder
}

func (g *guide) saveFiles(files []vault.File, back step) step {
	return func() step {
		o := &opener{unlocker: g.unlocker(), extractTo: g.askFolder()}
		repairs := len(kit.Repairs(g.openVault()))
		var results []extract.Result
		err := g.long(func(ctx context.Context) (err error) {
			results, err = o.recoverFiles(ctx, g.env, files)
			return err
		})
		if len(kit.Repairs(g.openVault())) > repairs {
			o.warnOfRepairs(g.env, g.openVault())
		}
		if len(files) == len(g.opened.Files) && len(results) > 0 {
			g.env.warn(flow.NotAmongFiles(g.opened.Entries)...)
		}
		whole := slices.DeleteFunc(results, func(result extract.Result) bool { return result.Err != nil })
		if len(whole) == 1 {
			g.tell("Saved, NOT encrypted: {0}", filepath.Join(o.extractTo, whole[0].SavedAs))
		} else if len(whole) > 1 {
			g.tell("Saved {0} files, NOT encrypted, in {1}", len(whole), o.extractTo)
		}
		return g.after(err, back)
	}
}

// after returns to back. After a failure it goes to the main menu instead, because that offers the repair.
func (g *guide) after(err error, back step) step {
	if err == nil && !g.damaged {
		g.outcome = nil
	}
	if err == nil || g.gone != nil {
		return back
	}
	g.damaged = g.damaged || isKind(err, vault.Damaged)
	g.fail(err)
	return g.mainMenu
}

func (g *guide) saveRepaired() step {
	o := &opener{unlocker: g.unlocker(), repairTo: g.askFolder()}
	err := g.long(func(ctx context.Context) error { return o.saveRepaired(ctx, g.env, g.openVault()) })
	return g.after(err, g.mainMenu)
}

// exportLabels gives the text of each export, in the order of the menu. Only some vaults have
// the Aegis export. It comes last, so that the others keep their numbers.
func (g *guide) exportLabels() [][2]string {
	return [][2]string{
		{"kdbx", g.lang.Text("A KeePass file, under a new passphrase (recommended)")},
		{"bitwarden", g.lang.Text("Bitwarden JSON, to import into another manager; NOT encrypted")},
		{"csv", g.lang.Text("A spreadsheet (CSV), for reading; NOT encrypted")},
		{"json", g.lang.Text("JSON with everything, for programs; NOT encrypted")},
		{"aegis", g.lang.Text("An Aegis file of the one-time codes, under a new passphrase")},
	}
}

func (g *guide) chooseExport() step {
	offered := map[string]export.Kind{}
	for _, each := range flow.Exports(&g.opened.Contents) {
		offered[each.Name] = each.Kind
	}
	var m menu
	for _, labelled := range g.exportLabels() {
		kind, isOffered := offered[labelled[0]]
		m.addIf(isOffered, labelled[1], g.export(kind))
	}
	m.add(g.lang.Text("Back to the menu"), g.mainMenu)
	return g.choose(g.lang.Text("Which export?"), m)
}

func (g *guide) export(kind export.Kind) step {
	return func() step {
		folder := g.askFolder()
		name := disk.FreeName(folder, func(n int) string { return safename.Numbered(kind.FileName, n) })
		e := &exporter{unlocker: g.unlocker(), kind: kind, output: filepath.Join(folder, name)}
		e.warnings = slices.Concat(g.opened.Warnings, g.opened.Damage)
		err := g.long(func(ctx context.Context) error {
			if err := os.MkdirAll(folder, 0o700); err != nil {
				return disk.Failure(folder, err)
			}
			return e.write(ctx, g.env, g.opened)
		})
		return g.after(err, g.mainMenu)
	}
}
