package inside

import (
	"context"
	"io"
	"slices"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input/archive"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/work/progress"
)

// An Archive is a ZIP, tar or tar.gz among the files of an open vault.
type Archive struct {
	// Listed has only Contents and Info. For repairs and copies, ask the vault around it.
	Listed *core.Opened
	Kind   archive.Kind

	index int
	path  string
}

// HoldsArchive reports whether a file is worth offering to [List]. It reads only the start.
func HoldsArchive(ctx context.Context, outer *core.Opened, index int) bool {
	return kindOf(ctx, outer.Files[index]) != ""
}

func kindOf(ctx context.Context, file vault.File) archive.Kind {
	if source, hasRanges := archive.Ranges(file); hasRanges {
		return archive.KindOfSource(source)
	}
	return archive.KindOf(headOf(ctx, file, archive.HeadSize))
}

// List lists the archive that is one of a vault's files.
func List(ctx context.Context, outer *core.Opened, index int) (*Archive, error) {
	file := outer.Files[index]
	kind := kindOf(ctx, file)
	source, remarks, err := trustedSource(ctx, file)
	if err != nil {
		return nil, err
	}
	if kind == "" { // it was an archive a moment ago
		return nil, fault.Failed("changed-while-read", file.Path)
	}
	contents, err := archive.List(ctx, kind, source, budget.For(file.Path, file.Size))
	if err != nil {
		return nil, err
	}
	if file.Unverified {
		contents.Damage = append(contents.Damage, fault.Note("archive-unverified", file.Path))
		archive.MarkUnverified(contents)
	}
	// The files are no better protected than the vault, so its warnings hold for them too.
	contents.Warnings = slices.Concat(outer.Info.Notes, remarks, contents.Warnings)
	listed := &core.Opened{Contents: *contents, Info: outer.Info}
	listed.Info.Name = NameOf(outer, file)
	return &Archive{Listed: listed, Kind: kind, index: index, path: file.Path}, nil
}

// Again lists the same archive in a vault that has been opened anew. A salvage may have found files before it.
func (a *Archive) Again(ctx context.Context, outer *core.Opened) (*Archive, error) {
	isSame := func(file vault.File) bool { return file.Path == a.path }
	index := a.index
	if index >= len(outer.Files) || !isSame(outer.Files[index]) {
		index = slices.IndexFunc(outer.Files, isSame)
	}
	if index < 0 {
		return nil, fault.Damaged("nothing-remains", a.path)
	}
	return List(ctx, outer, index)
}

// trustedSource gives only bytes that the vault has authenticated. The remarks tell of any exception.
// A file that has ranges may be damaged in places. Any other must first pass its checks as a whole.
func trustedSource(ctx context.Context, file vault.File) (source vault.Source, remarks []vault.Note, err error) {
	source, hasRanges := archive.Ranges(file)
	if hasRanges {
		return source, nil, nil
	}
	data, isRandom := file.Data.(io.ReaderAt)
	if isRandom {
		err = readThrough(ctx, file)
	} else {
		data, err = randomAccess(ctx, file)
	}
	if remarker, hasRemarks := file.Data.(format.Remarker); hasRemarks {
		remarks = remarker.Remarks(file.Path)
	}
	return vault.Source{Name: file.Path, Size: file.Size, Data: data}, remarks, err
}

func readThrough(ctx context.Context, file vault.File) error {
	return file.Data.Copy(ctx, progress.NewMeter(ctx, progress.Check, file.Size).Count(io.Discard))
}
