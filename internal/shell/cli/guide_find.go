package cli

import (
	"context"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/input"
	"rescate/internal/input/local"
	"rescate/internal/kit"
	"rescate/internal/kit/stick"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// lookNearby looks in the command's own folder and in the current one: on a stick, at its own vaults.
func (g *guide) lookNearby() step {
	folders := nearbyFolders()
	for _, dir := range folders {
		g.paths = stick.VaultPaths(dir)
		if g.paths != nil {
			return g.lookInPaths
		}
	}
	var others []vault.Locked
	for _, dir := range folders {
		// The user did not ask for this search, so its failure is not shown. The guide asks for a path instead.
		_ = g.long(func(ctx context.Context) error {
			found, err := vaultsIn(ctx, dir)
			if err == nil {
				g.add(found)
				others = append(others, found.AlsoFound...)
			}
			others = append(others, core.AlsoFound(err)...)
			return err
		})
	}
	return g.tellAlsoFound(others, g.chooseVault)
}

func nearbyFolders() (folders []string) {
	if command, err := os.Executable(); err == nil {
		folders = append(folders, filepath.Dir(command))
	}
	if current, err := os.Getwd(); err == nil {
		folders = append(folders, current)
	}
	return slices.Compact(folders)
}

// vaultsIn looks in subfolders only if it finds a vault of several files, which may have more files there.
func vaultsIn(ctx context.Context, dir string) (*finding, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, err
	}
	var files []string
	for _, entry := range entries {
		if input.IsFile(entry.Type()) {
			files = append(files, filepath.Join(dir, entry.Name()))
		}
	}
	if listing, err := local.List(files...); err == nil && detect.ArePictures(listing.Sources) {
		return nil, fault.Unsupported("no-vault-among", len(files)) // the user has not given these
	}
	found, err := findVaults(ctx, files)
	if err == nil && slices.ContainsFunc(found.Vaults, hasCompanions) {
		found, err = findVaults(ctx, []string{dir})
	}
	if err != nil {
		return nil, err
	}
	// Any file of random bytes looks like a vault with no header.
	found.Vaults = slices.DeleteFunc(found.Vaults, func(v *core.Vault) bool { return v.Info.Guess })
	return found, nil
}

func (g *guide) add(found *finding) {
	if g.places == nil {
		g.places = map[*core.Vault]place{}
	}
	g.vaults = append(g.vaults, found.Vaults...)
	g.findings = append(g.findings, found)
	g.seals = append(g.seals, found.seals...)
	maps.Copy(g.places, found.places)
}

func hasCompanions(v *core.Vault) bool {
	return len(v.Sources()) > 1 || isKind(v.Problem, vault.Incomplete)
}

func (g *guide) askForVault() step {
	g.gap()
	g.tell("Drag the vault’s file or folder into this window, or type its path.")
	g.tell("To make, check or update a stick instead, type 1.")
	path := g.askPath(g.lang.Text("Path (or just Enter to quit): "))
	if path == "" {
		return nil
	}
	if path == "1" {
		return g.stickMenu
	}
	g.paths = []string{path}
	return g.lookInPaths
}

func (g *guide) askPath(label string) string { return typedPath(g.ask(label)) }

func (g *guide) lookInPaths() step {
	var found *finding
	err := g.long(func(ctx context.Context) (err error) {
		found, err = findVaults(ctx, g.paths)
		return err
	})
	if err != nil {
		g.fail(err)
		next := g.askForVault
		if isKind(err, vault.Incomplete) {
			next = func() step { return g.whatNow(g.companionOffers()) }
		}
		return g.tellAlsoFound(core.AlsoFound(err), next)
	}
	g.env.warnBriefly(found.Warnings)
	if found.Note != "" {
		g.env.say("", fault.Note("kit-note", found.Note))
	}
	if page := kit.PageAmong(found.listing.Sources); page != nil {
		g.env.tell(kit.DescribeAge(page, time.Now())...)
	}
	g.vaults = nil
	g.findings = nil
	g.seals = nil
	g.keyring = nil
	g.add(found)
	next := g.chooseVault
	if len(g.vaults) == 1 {
		next = func() step { return g.take(g.vaults[0]) }
	}
	return g.tellAlsoFound(found.AlsoFound, next)
}

// companionOffers are the ways to give a vault the file that it lacks.
func (g *guide) companionOffers() (m menu) {
	if g.canAddFiles() {
		folder, _ := filepath.Abs(filepath.Dir(g.paths[0])) // it fails only without a current folder
		info, err := os.Stat(g.paths[0])
		m.addIf(err == nil && !info.IsDir(), g.lang.Text("Look in the whole folder {0}", folder), func() step {
			g.paths = []string{folder}
			return g.lookInPaths
		})
		m.add(g.lang.Text("Add a file or a folder"), g.askForCompanion)
	}
	return m
}

func (g *guide) askForCompanion() step {
	path := g.askPath(g.lang.Text("Drag it into this window, or type its path: "))
	if path != "" {
		g.paths = append(g.paths, path)
	}
	return g.lookInPaths
}

func (g *guide) chooseVault() step {
	g.attempt = attempt{}
	g.outer = nil
	if len(g.vaults) == 0 {
		return g.askForVault
	}
	var m menu
	for _, v := range g.vaults {
		m.add(g.describe(v)+", "+g.places[v].sizeAndDate(g.lang), func() step { return g.take(v) })
	}
	g.offerToMerge(&m)
	m.add(g.lang.Text("Another file or folder"), g.askForVault)
	m.add(g.lang.Text("Make, check or update a stick"), g.stickMenu)
	m.add(g.lang.Text("Quit"), nil)
	return g.choose(g.lang.Text("Which vault?"), m)
}

func (g *guide) describe(v *core.Vault) string {
	line := text.Escape(v.Info.Name) + " (" + detect.FormatNamed(v.Info.Format).DisplayName + ")"
	if v.Problem != nil {
		return line + ", " + g.lang.Text("has a problem")
	}
	return line
}
