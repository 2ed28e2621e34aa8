// Package inside looks into the files of an open vault, for a vault of their own, an archive or a text to show.
// What it decrypts stays in memory.
package inside

import (
	"bytes"
	"context"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"rescate/core"
	"rescate/core/vault"
	"rescate/internal/detect"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/memory"
	"rescate/internal/work/progress"
)

// HoldsVault reports whether a file is worth offering to [Vaults]. Of a large one it reads only the start.
func HoldsVault(ctx context.Context, outer *core.Opened, index int) bool {
	const small, largestWrapping = 256 << 10, 16 << 20
	if _, isPart := folderWith(ctx, outer, index); isPart {
		return true
	}
	file := outer.Files[index]
	if file.Size > small {
		start := input.FromBytes(file.Path, headOf(ctx, file, input.HeadSize))
		if detect.StartsLikeVault(detect.Formats, start.Head()) {
			return true
		}
		if !start.IsWrapped() || file.Size > largestWrapping {
			return false
		}
	}
	_, err := Vaults(ctx, outer, index)
	return err == nil
}

var errEnough = errors.New("enough")

// A head keeps the start of what is written to it, and then stops the writer.
type head struct {
	kept []byte
	size int
}

func (h *head) Write(p []byte) (int, error) {
	h.kept = append(h.kept, p[:min(len(p), h.size-len(h.kept))]...)
	if len(h.kept) == h.size {
		return 0, errEnough
	}
	return len(p), nil
}

// headOf is not authenticated yet, and so decides no more than whether to make an offer.
func headOf(ctx context.Context, file vault.File, size int) []byte {
	start := head{size: size}
	_ = file.Data.Copy(ctx, &start) // a file that gives nothing is not offered
	return start.kept
}

// Vaults finds the vaults in one file. For a vault of several files, it looks in all of that file's folder.
func Vaults(ctx context.Context, outer *core.Opened, index int) (*core.Found, error) {
	if folder, isPart := folderWith(ctx, outer, index); isPart {
		return vaultsOfFolder(ctx, outer, folder)
	}
	chosen := outer.Files[index]
	found, err := detectIn(ctx, outer, []vault.File{chosen})
	if needsItsFolder(found, err) {
		prefix, _ := path.Split(chosen.Path)
		if files, fits := filesBelow(prefix, outer.Files, chosen); fits {
			found, err = detectIn(ctx, outer, files)
		}
	}
	if err != nil {
		return nil, err
	}
	return onlyWith(chosen, found, outer)
}

func vaultsOfFolder(ctx context.Context, outer *core.Opened, folder Folder) (*core.Found, error) {
	root := outer.Files[folder.Root]
	files, fits := filesBelow(folder.Prefix, outer.Files, root)
	if !fits {
		return nil, fault.TooLarge("inner-folder-too-large", path.Dir(NameOf(outer, root)), limit.InnerFolder>>20)
	}
	found, err := detectIn(ctx, outer, files)
	if err != nil {
		return nil, err
	}
	return onlyWith(root, found, outer)
}

// onlyWith keeps the vaults that the chosen file is part of.
func onlyWith(chosen vault.File, found *core.Found, outer *core.Opened) (*core.Found, error) {
	name := NameOf(outer, chosen)
	found.Vaults = slices.DeleteFunc(found.Vaults, func(v *core.Vault) bool {
		return !isIn(v, name) || isDoubtful(v, chosen)
	})
	if len(found.Vaults) == 0 {
		return nil, fault.Unsupported("not-a-vault", name)
	}
	dropPlainWarnings(found, outer)
	return found, nil
}

// dropPlainWarnings takes back that a vault is not encrypted, where the vault around it does all that it lacks.
func dropPlainWarnings(found *core.Found, outer *core.Opened) {
	if outer.Info.Protection != vault.Authenticated {
		return
	}
	for _, v := range found.Vaults {
		v.Info.Notes = slices.DeleteFunc(v.Info.Notes, func(n vault.Note) bool { return n.Code == "anyone-can-read" })
	}
}

func needsItsFolder(found *core.Found, err error) bool {
	if err != nil {
		return vault.KindOf(err) == vault.Incomplete
	}
	first := found.Vaults[0]
	return vault.KindOf(first.Problem) == vault.Incomplete || detect.FormatNamed(first.Info.Format).Tree != nil
}

// filesBelow returns those that are as well verified as the chosen one, and whether they can be held in memory.
func filesBelow(prefix string, files []vault.File, chosen vault.File) (folder []vault.File, fits bool) {
	var size int64
	for _, file := range files {
		if strings.HasPrefix(file.Path, prefix) && file.Unverified == chosen.Unverified {
			folder = append(folder, file)
			size += file.Size
		}
	}
	return folder, size <= limit.InnerFolder
}

func isIn(v *core.Vault, name string) bool {
	return slices.ContainsFunc(v.Sources(), func(source vault.Source) bool {
		return source.Name == name || strings.HasPrefix(source.Name, name+"/")
	})
}

// isDoubtful holds for mere noise, and for salvaged bytes that would then pass for sound.
func isDoubtful(v *core.Vault, file vault.File) bool {
	isNoise := v.Info.Guess && !detect.FormatNamed(v.Info.Format).Headerless.IsUsualName(file.Path)
	return isNoise || file.Unverified && v.Info.Protection != vault.Authenticated
}

// NameOf makes the outer vault a folder, as an archive is.
func NameOf(outer *core.Opened, file vault.File) string {
	return outer.Info.Name + path.Clean("/"+file.Path)
}

func detectIn(ctx context.Context, outer *core.Opened, files []vault.File) (*core.Found, error) {
	var sources []vault.Source
	var unread []vault.Note
	for _, file := range files {
		data, err := randomAccess(ctx, file)
		switch {
		case err == nil:
			sources = append(sources, vault.Source{Name: NameOf(outer, file), Size: file.Size, Data: data})
		case len(files) == 1 || ctx.Err() != nil:
			return nil, err
		default:
			unread = append(unread, fault.NoteOf(err))
		}
	}
	found, err := core.Detect(ctx, sources...)
	if err != nil {
		return nil, err
	}
	found.Warnings = append(found.Warnings, unread...)
	return found, nil
}

// randomAccess gives nothing that the outer vault has not authenticated, as far as its format can.
func randomAccess(ctx context.Context, file vault.File) (io.ReaderAt, error) {
	content, err := Content(ctx, file)
	return bytes.NewReader(content), err
}

// Content returns all of a file, or nothing if it fails a check.
func Content(ctx context.Context, file vault.File) ([]byte, error) {
	if file.Size > limit.InMemory {
		return nil, fault.TooLarge("inner-too-large", file.Path, limit.InMemory>>20)
	}
	if err := memory.Check(2 * file.Size); err != nil {
		return nil, err
	}
	content := bytes.NewBuffer(make([]byte, 0, file.Size))
	if err := file.Data.Copy(ctx, progress.NewMeter(ctx, progress.Read, file.Size).Count(content)); err != nil {
		return nil, err
	}
	return content.Bytes(), nil
}
