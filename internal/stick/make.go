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
	"rescate/internal/disk"
	"rescate/internal/fault"
	"rescate/internal/progress"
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
	} else if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, disk.Failure(dir, err)
	}
	staging, err := os.MkdirTemp(dir, disk.TempPattern)
	if err != nil {
		return nil, disk.Failure(dir, err)
	}
	defer os.RemoveAll(staging)

	sums, err := stage(ctx, staging, items)
	if err == nil {
		_, err = stage(ctx, staging, []item{bytesItem(sumsName, sums)})
	}
	if err == nil && len(earlier) > 0 {
		var kept string
		kept, err = setAside(ctx, dir, staging, earlier)
		notes = append(notes, fault.Note("stick-earlier", kept))
	}
	if err == nil {
		err = move(staging, dir, topLevel)
	}
	if err != nil {
		return nil, disk.Failure(dir, err)
	}
	return append(notes, fault.Note("stick-made", dir, len(items)+1, fmt.Sprintf("%x", sha256.Sum256(sums)))), nil
}

// stage writes items under dir, reads each back, and returns their lines of SHA256SUMS.
func stage(ctx context.Context, dir string, items []item) (sums []byte, err error) {
	meter := progress.NewMeter(ctx, progress.Write, 0)
	for _, it := range items {
		name, hash := filepath.Join(dir, it.name), sha256.New()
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

// setAside copies an earlier stick, and clears its place only once the copy is whole.
func setAside(ctx context.Context, dir, staging string, names []string) (kept string, err error) {
	for n := 1; kept == "" || disk.Exists(filepath.Join(dir, kept)); n++ {
		kept = fmt.Sprint("earlier-", n)
	}
	var items []item
	for _, name := range names {
		listing, err := disk.List(filepath.Join(dir, name))
		if err != nil {
			return "", err
		} else if len(listing.Skipped) > 0 {
			return "", &vault.Error{Kind: vault.Failed, Note: listing.Skipped[0]}
		}
		for _, source := range listing.Sources {
			items = append(items, sourceItem(ctx, kept+"/"+source.Name, modeOf(name), source))
		}
	}
	if _, err := stage(ctx, staging, items); err != nil {
		return "", err
	}
	replaced := filepath.Join(staging, "replaced")
	if err := os.Mkdir(replaced, 0o700); err != nil {
		return "", err
	} else if err := move(staging, dir, []string{kept}); err != nil {
		return "", err
	}
	slices.Reverse(names) // the checksums first
	return kept, move(dir, replaced, names)
}

func modeOf(topLevelName string) os.FileMode {
	if topLevelName == programDir {
		return 0o755
	}
	return 0o644
}

// move renames those of names that exist.
func move(from, to string, names []string) error {
	defer disk.SyncDir(to)
	for _, name := range names {
		if !disk.Exists(filepath.Join(from, name)) {
			continue
		} else if err := disk.CheckNew(filepath.Join(to, name)); err != nil {
			return err
		} else if err := os.Rename(filepath.Join(from, name), filepath.Join(to, name)); err != nil {
			return err
		}
	}
	return nil
}

func hashFile(name string, meter *progress.Meter) (string, error) {
	file, err := os.Open(name)
	if err != nil {
		return "", disk.ReadFailure(name, err)
	}
	defer file.Close()
	dropCache(file)
	hash := sha256.New()
	_, err = io.Copy(meter.Count(hash), bufio.NewReaderSize(file, 1<<20))
	return fmt.Sprintf("%x", hash.Sum(nil)), disk.ReadFailure(name, err)
}
