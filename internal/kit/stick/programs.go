package stick

import (
	"context"
	"os"
	"path/filepath"
	"runtime"

	"rescate/core/vault"
	"rescate/internal/input/local"
	"rescate/internal/kit/release"
	"rescate/internal/outcome/fault"
)

// programs returns the running command, and those for other systems that lie beside it or on the earlier stick.
func (c Content) programs(ctx context.Context) (items []item, notes []vault.Note) {
	kept := 0
	for _, system := range release.Systems {
		name := programDir + "/" + release.CommandName(system)
		source, isFound := c.newProgram(system)
		if !isFound && c.Earlier != nil && c.Earlier.matchesList(name) {
			source, isFound = c.Earlier.present.byName[name], true
			kept++
		}
		if isFound {
			items = append(items, sourceItem(ctx, name, 0o755, source))
		}
	}
	notes = append(notes, fault.Note("stick-programs", len(items), len(release.Systems)))
	if kept > 0 {
		notes = append(notes, fault.Note("update-keeps-programs", kept))
	}
	return items, notes
}

func (c Content) newProgram(system string) (source vault.Source, isFound bool) {
	if c.Earlier != nil && Holds(filepath.Join(c.Earlier.dir, programDir), c.Command) {
		return source, false // the stick's own commands may have rotted, so they count only with their checksums
	}
	file := filepath.Join(filepath.Dir(c.Command), release.CommandName(system))
	if system == runtime.GOOS+"-"+runtime.GOARCH {
		file = c.Command
	}
	info, err := os.Stat(file)
	if err != nil || !info.Mode().IsRegular() {
		return source, false
	}
	return vault.Source{Name: file, Size: info.Size(), Data: local.File(file)}, true
}

// checkCanMovePrograms fails early where the move would: Windows does not rename the folder of a running program.
func (c Content) checkCanMovePrograms(dir string) error {
	if runtime.GOOS == "windows" && Holds(filepath.Join(dir, programDir), c.Command) {
		return fault.Failed("runs-from-stick", c.Command)
	}
	return nil
}
