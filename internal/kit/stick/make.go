package stick

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"rescate/core/vault"
	"rescate/internal/input/local"
	"rescate/internal/kit/release"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/disk"
	"rescate/internal/work/progress"
)

// Made describes a new stick.
type Made struct {
	Notes       []vault.Note
	Files       int
	Fingerprint string
	// Lacking names all that the earlier stick has and this one does not.
	Lacking []vault.Note
	// Earlier is the folder that the earlier stick has moved to, if there was one.
	Earlier string
}

// Make fills dir. Everything is written, synced and read back in a hidden folder before any file moves into place.
// So an interruption leaves an earlier stick whole.
func Make(ctx context.Context, dir string, content Content, replace bool) (*Made, error) {
	if err := content.CheckPlace(dir, replace); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, disk.Failure(dir, err)
	}
	staging, discard, err := disk.TempFolder(dir)
	if err != nil {
		return nil, disk.Failure(dir, err)
	}
	defer discard()

	made, staged, err := content.stageAll(ctx, staging)
	if err != nil {
		return nil, disk.Failure(dir, err)
	}
	compared, err := content.compareWithEarlier(ctx, dir, staged)
	if err != nil {
		return nil, err
	}
	made.Notes = append(made.Notes, compared.changed...)
	made.Lacking = compared.lacking
	disk.Uninterrupted(func() { made.Earlier, err = install(staging, dir, presentIn(dir)) })
	return made, disk.Failure(dir, err)
}

// CheckPlace fails if Make would refuse dir.
func (c Content) CheckPlace(dir string, replace bool) error {
	if earlier := presentIn(dir); len(earlier) > 0 && !replace {
		return fault.Failed("stick-exists", filepath.Join(dir, earlier[0]))
	}
	return c.checkCanMovePrograms(dir)
}

func presentIn(dir string) []string {
	isAbsent := func(name string) bool { return !disk.Exists(filepath.Join(dir, name)) }
	return slices.DeleteFunc(slices.Clone(topLevel), isAbsent)
}

// A checksum is one line of SHA256SUMS, with the size of its file.
type checksum struct {
	sum, name string
	size      int64
}

func (c Content) stageAll(ctx context.Context, dir string) (*Made, []checksum, error) {
	others, notes, err := c.otherItems(ctx, dir)
	if err != nil {
		return nil, nil, err
	}
	staged, err := stage(ctx, dir, append(c.vaultItems(ctx), others...))
	if err != nil {
		return nil, nil, err
	}
	if err := c.confirm(ctx, dir, staged); err != nil {
		return nil, nil, err
	}
	var sums []byte
	for _, each := range staged {
		sums = fmt.Appendf(sums, "%s  %s\n", each.sum, each.name)
	}
	_, err = stage(ctx, dir, []item{bytesItem(sumsName, sums)})
	return &Made{Notes: notes, Files: len(staged) + 1, Fingerprint: checksumOf(sums)}, staged, err
}

// confirm reads the originals a second time, because a program may have been saving one while it was copied.
func (c Content) confirm(ctx context.Context, dir string, staged []checksum) error {
	for i, source := range c.Vaults {
		if sumOf(ctx, source) != staged[i].sum {
			return cmp.Or(ctx.Err(), fault.Failed("changed-while-read", source.Name))
		}
	}
	holders := []string{vaultsDir}
	if c.fitsInPage() {
		holders = append(holders, release.Page)
	}
	for _, name := range holders {
		written, err := local.List(filepath.Join(dir, name))
		if err != nil {
			return err
		}
		if err := c.Confirm(ctx, written.Sources); err != nil {
			return err
		}
	}
	return nil
}

// stage writes items under dir, and reads each back.
func stage(ctx context.Context, dir string, items []item) (staged []checksum, err error) {
	meter := progress.NewMeter(ctx, progress.Write, 0)
	for _, it := range items {
		name := filepath.Join(dir, it.name)
		sum, err := it.writeTo(name, meter)
		if err != nil {
			return nil, err
		}
		readBack, err := hashFile(name, meter)
		if err != nil {
			return nil, err
		}
		if readBack != sum {
			return nil, fault.ReadBackDiffers(it.name)
		}
		info, err := os.Stat(name)
		if err != nil {
			return nil, err
		}
		staged = append(staged, checksum{sum, it.name, info.Size()})
	}
	return staged, nil
}

// writeTo returns the SHA-256 of what it meant to write.
func (it item) writeTo(name string, meter *progress.Meter) (sum string, err error) {
	if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
		return "", err
	}
	hash := sha256.New()
	err = disk.WriteNew(name, func(file *os.File) error {
		_ = file.Chmod(it.mode) // FAT has no modes
		return disk.Buffered(meter.Count(io.MultiWriter(file, hash)), it.write)
	})
	if err == nil && !it.modified.IsZero() {
		_ = os.Chtimes(name, it.modified, it.modified) // not every file system keeps times
	}
	return hex.EncodeToString(hash.Sum(nil)), err
}

// install gives the staged files their names. An earlier stick is renamed into the folder kept, and not copied, so that
// its modes, dates and links stay as they are. If any step fails, everything is put back.
func install(staging, dir string, earlier []string) (kept string, err error) {
	var moved renames
	defer func() {
		if err != nil {
			moved.undo()
		}
		if err != nil && kept != "" {
			os.Remove(filepath.Join(dir, kept)) // only if it is empty
		}
	}()
	if len(earlier) > 0 {
		kept = disk.FreeName(dir, func(n int) string { return fmt.Sprint(earlierPrefix, n) })
		if err := os.Mkdir(filepath.Join(dir, kept), 0o755); err != nil {
			return "", err
		}
		slices.Reverse(earlier) // the checksums leave first
		if err := moved.move(dir, filepath.Join(dir, kept), earlier); err != nil {
			return kept, err
		}
	}
	return kept, moved.move(staging, dir, topLevel)
}

// checksumOf is what the owner keeps apart from the stick: the SHA-256 of its list of checksums.
func checksumOf(sums []byte) string { return fmt.Sprintf("%x", sha256.Sum256(sums)) }

type rename struct{ from, to string }

// renames records what has been moved, so that it can be moved back.
type renames []rename

// move renames those of names that exist.
func (r *renames) move(fromDir, toDir string, names []string) error {
	defer disk.SyncDir(toDir)
	for _, name := range names {
		from := filepath.Join(fromDir, name)
		to := filepath.Join(toDir, name)
		if !disk.Exists(from) {
			continue
		}
		if err := disk.CheckNew(to); err != nil {
			return err
		}
		if err := os.Rename(from, to); err != nil {
			return err
		}
		*r = append(*r, rename{from, to})
	}
	return nil
}

// undo moves everything back. Whatever cannot go back stays in its new place, so nothing is lost.
func (r renames) undo() {
	for _, done := range slices.Backward(r) {
		if !disk.Exists(done.from) {
			_ = os.Rename(done.to, done.from)
		}
	}
}

func hashFile(name string, meter *progress.Meter) (string, error) {
	file, err := os.Open(name)
	if err != nil {
		return "", local.ReadFailure(name, err)
	}
	defer file.Close()
	disk.DropCache(file)
	hash := sha256.New()
	_, err = io.Copy(meter.Count(hash), bufio.NewReaderSize(file, 1<<20))
	return fmt.Sprintf("%x", hash.Sum(nil)), local.ReadFailure(name, err)
}
