package documents

import (
	"bytes"
	"context"
	"io"
	"path"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/input/archive"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/output/extract"
	"rescate/internal/work/progress"
)

// Check opens what [Write] has written, as its owner will, and compares each file in it with the original.
func Check(ctx context.Context, written vault.Source, passphrase string, files []vault.File) error {
	err := compare(ctx, written, passphrase, files)
	isOfTheFile := []vault.Kind{vault.Damaged, vault.WrongPassphrase, vault.Unsupported, vault.Incomplete}
	if slices.Contains(isOfTheFile, vault.KindOf(err)) {
		return fault.ReadBackDiffers(written.Name)
	}
	return err
}

func compare(ctx context.Context, written vault.Source, passphrase string, originals []vault.File) error {
	differs := fault.ReadBackDiffers(written.Name)
	found, err := core.Detect(ctx, written)
	if err != nil {
		return err
	}
	opened, err := found.Vaults[0].Open(ctx, core.Credential{Passphrase: passphrase}, core.Options{})
	if err != nil {
		return err
	}
	if len(opened.Files) != 1 || len(opened.Warnings) > 0 { // Rescate forgives more than the age program does
		return differs
	}
	zip := opened.Files[0]
	source, isOurs := archive.Ranges(zip)
	if !isOurs {
		return differs
	}

	// The age program stops at any damage, even where no file lies.
	meter := progress.NewMeter(ctx, progress.Check, zip.Size+2*extract.TotalSize(originals))
	if err := zip.Data.Copy(ctx, meter.Count(io.Discard)); err != nil {
		return err
	}
	back, err := archive.List(ctx, archive.ZIP, source, budget.For(written.Name, written.Size))
	if err != nil {
		return err
	}
	if len(back.Damage) > 0 {
		return differs
	}

	isFolderBack := map[string]bool{}
	for _, entry := range back.Entries {
		isFolderBack[path.Join(path.Join(entry.Folder...), entry.Title)] = true
	}
	left := back.Files
	for i, name := range storedNames(originals) {
		if isFolder(originals[i]) {
			if !isFolderBack[name] {
				return differs
			}
			continue
		}
		if len(left) == 0 || left[0].Path != name {
			return differs
		}
		if err := compareContent(ctx, meter, left[0], originals[i]); err != nil {
			return err
		}
		left = left[1:]
	}
	if len(left) > 0 {
		return differs
	}
	return nil
}

// compareContent blames the original for a difference, because the stored file has first passed all its checks.
// It compares bytes and not hashes, because SHA-256 is slow in the page.
func compareContent(ctx context.Context, meter *progress.Meter, stored, original vault.File) error {
	if err := stored.Data.Copy(ctx, meter.Count(io.Discard)); err != nil {
		return err
	}
	content := io.NewSectionReader(stored.Data.(io.ReaderAt), 0, stored.Size)
	c := &comparison{expected: content, left: stored.Size, differs: fault.Failed("changed-while-read", original.Path)}
	if err := original.Data.Copy(ctx, meter.Count(c)); err != nil {
		return err
	}
	if c.left > 0 {
		return c.differs
	}
	return nil
}

// A comparison fails as soon as what is written to it is not what it expects.
type comparison struct {
	expected io.Reader
	left     int64
	differs  error
	buffer   []byte
}

func (c *comparison) Write(p []byte) (int, error) {
	if int64(len(p)) > c.left {
		return 0, c.differs
	}
	c.left -= int64(len(p))
	c.buffer = slices.Grow(c.buffer[:0], len(p))[:len(p)]
	if _, err := io.ReadFull(c.expected, c.buffer); err != nil {
		return 0, err
	}
	if !bytes.Equal(p, c.buffer) {
		return 0, c.differs
	}
	return len(p), nil
}
