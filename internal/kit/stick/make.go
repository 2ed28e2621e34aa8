package stick

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"rescate/core/vault"
	"rescate/internal/input/local"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/disk"
	"rescate/internal/work/progress"
)

// Make fills dir. All is written, synced and read back in a hidden folder before
// anything takes its name, so an interruption leaves an earlier stick whole.
func Make(ctx context.Context, dir string, content Content, replace bool) ([]vault.Note, error) {
	earlier := slices.DeleteFunc(slices.Clone(topLevel), func(name string) bool { return !disk.Exists(filepath.Join(dir, name)) })
	if len(earlier) > 0 && !replace {
		return nil, fault.Failed("stick-exists", filepath.Join(dir, earlier[0]))
	}
	items, notes, err := content.items(ctx)
	if err != nil {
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

	sums, err := stage(ctx, staging, items)
	if err != nil {
		return nil, disk.Failure(dir, err)
	}
	if _, err := stage(ctx, staging, []item{bytesItem(sumsName, sums)}); err != nil {
		return nil, disk.Failure(dir, err)
	}
	var kept string
	disk.Uninterrupted(func() { kept, err = install(staging, dir, earlier) })
	if err != nil {
		return nil, disk.Failure(dir, err)
	}
	if kept != "" {
		notes = append(notes, fault.Note("stick-earlier", kept))
	}
	return append(notes, fault.Note("stick-made", dir, len(items)+1, fmt.Sprintf("%x", sha256.Sum256(sums)))), nil
}

// stage writes items under dir, reads each back, and returns their lines of SHA256SUMS.
func stage(ctx context.Context, dir string, items []item) (sums []byte, err error) {
	meter := progress.NewMeter(ctx, progress.Write, 0)
	for _, it := range items {
		name := filepath.Join(dir, it.name)
		hash := sha256.New()
		if err := os.MkdirAll(filepath.Dir(name), 0o755); err != nil {
			return nil, err
		}
		if err := disk.WriteNew(name, func(file *os.File) error {
			_ = file.Chmod(it.mode) // FAT has no modes
			buffered := bufio.NewWriterSize(file, 256<<10)
			return cmp.Or(it.write(meter.Count(io.MultiWriter(buffered, hash))), buffered.Flush())
		}); err != nil {
			return nil, err
		}
		sum := fmt.Sprintf("%x", hash.Sum(nil))
		if readBack, err := hashFile(name, meter); err != nil || readBack != sum {
			return nil, cmp.Or(err, fault.Failed("read-back-differs", it.name))
		}
		sums = fmt.Appendf(sums, "%s  %s\n", sum, it.name)
	}
	return sums, nil
}

// install gives the staged files their names. An earlier stick is renamed into the
// folder kept, and not copied, so that its modes, dates and links stay as they are.
// If any step fails, all is put back.
func install(staging, dir string, earlier []string) (kept string, err error) {
	var moved renames
	if len(earlier) > 0 {
		kept = freeEarlierName(dir)
		if err := os.Mkdir(filepath.Join(dir, kept), 0o755); err != nil {
			return "", err
		}
		slices.Reverse(earlier) // the checksums leave first
		err = moved.move(dir, filepath.Join(dir, kept), earlier)
	}
	if err == nil {
		err = moved.move(staging, dir, topLevel)
	}
	if err != nil {
		moved.undo()
	}
	if err != nil && kept != "" {
		os.Remove(filepath.Join(dir, kept)) // only if it is empty
	}
	return kept, err
}

func freeEarlierName(dir string) string {
	for n := 1; ; n++ {
		if name := fmt.Sprint("earlier-", n); !disk.Exists(filepath.Join(dir, name)) {
			return name
		}
	}
}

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

// undo leaves in its new place whatever cannot go back, so nothing is lost.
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
	dropCache(file)
	hash := sha256.New()
	_, err = io.Copy(meter.Count(hash), bufio.NewReaderSize(file, 1<<20))
	return fmt.Sprintf("%x", hash.Sum(nil)), local.ReadFailure(name, err)
}
