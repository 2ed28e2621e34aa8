package core

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/parallel"
	"rescate/internal/work/progress"
)

// Repaired returns each of the vault's files that has been repaired so far.
// Reading a stored file may repair more, so these files may still be damaged. To save them, use [Opened.RepairedCopy].
func (o *Opened) Repaired() []vault.Source {
	if o.reading.repairer == nil { // its contents are not those of one vault
		return nil
	}
	var copies []vault.Source
	for _, file := range o.reading.repairer.RepairedFiles() {
		copies = append(copies, file.Source)
	}
	return copies
}

// NeedsRepair reports whether reading the vault has so far needed a repair, or files from another copy.
func (o *Opened) NeedsRepair() bool {
	return o.reading.repairer != nil && (len(o.Repaired()) > 0 || o.reading.repairer.HasStandIns())
}

// RepairedCopy reads all of the vault, which makes every repair that can be made. It then returns
// all of the vault's own files, with those repairs. Give them to [Opened.CheckCopy] once they are saved.
func (o *Opened) RepairedCopy(ctx context.Context) (sources []vault.Source, err error) {
	defer fault.CatchPanic(&err)
	if _, err := o.readFiles(ctx); err != nil {
		return nil, err
	}
	locked := o.reading.locked
	given := append([]*input.File{locked.Main}, locked.Companions...)
	for _, file := range o.reading.repairer.Assemble(given) {
		sources = append(sources, file.AsSource())
	}
	return sources, nil
}

// CheckCopy opens a copy of the vault with the same credential and no repair, reads all of it,
// and compares it with this vault. It returns what is damaged or different, and nothing if the copy is whole.
func (o *Opened) CheckCopy(ctx context.Context, sources ...vault.Source) (faults []vault.Note, err error) {
	defer fault.CatchPanic(&err)
	other, err := o.openCopy(ctx, sources)
	if isOfTheComputer(err) {
		return nil, err
	}
	if other == nil {
		return []vault.Note{fault.NoteOf(err)}, nil
	}
	ours, err := o.readFiles(ctx)
	if err != nil {
		return nil, err
	}
	theirs, err := other.readFiles(ctx)
	if err != nil {
		return nil, err
	}

	faults = slices.Clone(other.Damage)
	for i, file := range theirs {
		if file.err != nil {
			faults = append(faults, fault.Note("file-lost", other.Files[i].Path), fault.NoteOf(file.err))
		}
	}
	if len(faults) > 0 {
		return faults, nil
	}
	if len(o.Damage) > 0 { // the copy lacks the same content, although it no longer shows the damage
		return o.Damage, nil
	}
	if missing := countMissing(o.inventory(ours), other.inventory(theirs)); missing > 0 {
		return []vault.Note{fault.Note("copy-lacks", missing)}, nil
	}
	return nil, nil
}

func (o *Opened) openCopy(ctx context.Context, sources []vault.Source) (*Opened, error) {
	found, err := o.opening.means.detect(ctx, sources)
	if err != nil {
		return nil, err
	}
	hasOurFormat := func(v *Vault) bool { return v.Info.Format == o.opening.Info.Format }
	v := found.Vaults[0]
	if i := slices.IndexFunc(found.Vaults, hasOurFormat); i >= 0 {
		v = found.Vaults[i]
	}
	if v.Problem != nil {
		return nil, v.Problem
	}
	again := v.newOpening(o.opening.memo)
	best := again.readAndRepair(ctx, []key{*o.reading.key})
	return again.finish(ctx, best)
}

// isOfTheComputer reports whether err comes from the computer or from cancelling, and not from the vault.
func isOfTheComputer(err error) bool {
	return slices.Contains([]vault.Kind{vault.Cancelled, vault.Failed, vault.OutOfMemory}, vault.KindOf(err))
}

// A readFile is the result of reading one stored file to its end.
type readFile struct {
	sum [sha256.Size]byte
	err error
}

// readFiles reads every stored file. Once that has succeeded, later calls return the same result.
func (o *Opened) readFiles(ctx context.Context) ([]readFile, error) {
	if known := o.filesRead.Load(); known != nil {
		return *known, nil
	}
	var total int64
	for _, file := range o.Files {
		total += file.Size
	}
	meter := progress.NewMeter(ctx, progress.Check, total)
	files := make([]readFile, len(o.Files))
	filesAtOnce := format.FilesAtOnce(o.Files, 4)
	err := parallel.Each(ctx, len(files), filesAtOnce, func(ctx context.Context, i int) error {
		hash := sha256.New()
		files[i].err = o.Files[i].Data.Copy(ctx, meter.Count(hash))
		hash.Sum(files[i].sum[:0])
		if isOfTheComputer(files[i].err) {
			return files[i].err
		}
		return nil
	})
	if err == nil {
		o.filesRead.Store(&files)
	}
	return files, err
}

// inventory returns a hash of each entry and of each file.
func (o *Opened) inventory(files []readFile) (items [][sha256.Size]byte) {
	add := func(parts ...any) {
		items = append(items, sha256.Sum256(fmt.Appendf(nil, "%#v", parts)))
	}
	for _, e := range o.Entries {
		add(e.Title, e.Folder, e.State, e.OTP, e.Fields)
	}
	for i, file := range o.Files {
		if len(o.Files) == 1 { // a single file may be named after the vault's file, and a copy has another name
			file.Path = ""
		}
		add(file.Path, files[i].sum)
	}
	return items
}

func countMissing(wanted, found [][sha256.Size]byte) (missing int) {
	counts := map[[sha256.Size]byte]int{}
	for _, item := range found {
		counts[item]++
	}
	for _, item := range wanted {
		counts[item]--
		if counts[item] < 0 {
			missing++
		}
	}
	return missing
}
