package cli

import (
	"context"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/input/local"
	"rescate/internal/kit"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/disk"
	"rescate/internal/output/extract"
	"rescate/internal/text/safename"
)

func (u *unlocker) warnOfRepairs(env *Env, opened *core.Opened) {
	u.warn(env, kit.Repairs(opened)...)
}

// saveRepaired tells of the repairs. If the user has named a folder, it writes a copy there and checks that.
func (o *opener) saveRepaired(ctx context.Context, env *Env, opened *core.Opened) error {
	o.warnOfRepairs(env, opened)
	isRepaired := opened.NeedsRepair()
	switch {
	case isRepaired && o.repairTo != "":
		return o.writeAndCheckCopy(ctx, env, opened)
	case isRepaired:
		env.say("  ", fault.Note("try-save-repaired"))
	case o.repairTo != "":
		o.warn(env, fault.Note("nothing-repaired"))
	}
	return nil
}

func (o *opener) writeAndCheckCopy(ctx context.Context, env *Env, opened *core.Opened) error {
	files, err := kit.RepairedCopy(ctx, opened)
	if err != nil {
		return err
	}
	dir := folderForCopy(o.repairTo, files)
	written, err := writeCopy(ctx, dir, files)
	if err != nil {
		return err
	}
	env.say("", fault.Note("wrote", filepath.Join(dir, commonPath(written))))
	verdict, err := kit.JudgeCopy(ctx, opened, written)
	if err != nil {
		return err
	}
	if verdict.Damage != nil {
		o.warn(env, verdict.Notes...)
		return verdict.Damage
	}
	env.tell(verdict.Notes...)
	return nil
}

// folderForCopy keeps a vault of several files apart from any files that have the same names.
func folderForCopy(dir string, files []vault.Source) string {
	isTaken := func(file vault.Source) bool {
		top, _, _ := strings.Cut(file.Name, "/")
		return disk.Exists(filepath.Join(dir, top))
	}
	if len(files) == 1 || !slices.ContainsFunc(files, isTaken) {
		return dir
	}
	return filepath.Join(dir, disk.FreeName(dir, func(n int) string { return safename.Numbered("repaired", n) }))
}

// writeCopy returns the files as they now lie on the disk.
func writeCopy(ctx context.Context, dir string, files []vault.Source) (written []vault.Source, err error) {
	target, err := disk.NewTarget(dir)
	if err != nil {
		return nil, err
	}
	defer target.Sync()
	for _, file := range files {
		write := func(w io.Writer) error { return extract.Verbatim(file).Data.Copy(ctx, w) }
		name, err := target.Write(file.Name, input.FileOf(file).Modified(), write)
		if err != nil {
			return nil, err
		}
		written = append(written, vault.Source{Name: name, Size: file.Size, Data: local.File(filepath.Join(dir, name))})
	}
	return written, nil
}

// commonPath returns the name of a lone file, or the folder that holds all of several.
func commonPath(files []vault.Source) string {
	if len(files) == 1 {
		return files[0].Name
	}
	names := make([]string, len(files))
	for i, file := range files {
		names[i] = file.Name
	}
	return input.CommonFolder(names)
}
