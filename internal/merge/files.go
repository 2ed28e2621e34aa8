package merge

import (
	"context"
	"crypto/sha256"
	"fmt"
	"path"
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/work/progress"
)

// A fileItem is a file that belongs to no entry, as one save has it.
type fileItem struct {
	vault.File
	save  *save
	index int
	// content is equal for two files of one path that have the same bytes.
	content string
}

type fileHash struct {
	sum       string
	isDamaged bool
}

// hashOf gives a file that cannot be read a sum of its own. Whoever saves that file is told why it fails.
func (s *save) hashOf(ctx context.Context, file int) fileHash {
	if known, isKnown := s.hashes[file]; isKnown {
		return known
	}
	hash := sha256.New()
	meter := progress.NewMeter(ctx, progress.Check, s.Files[file].Size)
	if err := s.Files[file].Data.Copy(ctx, meter.Count(hash)); err != nil {
		s.hashes[file] = fileHash{fmt.Sprint("damaged ", s.Name, file), true}
	} else {
		s.hashes[file] = fileHash{sum: string(hash.Sum(nil))}
	}
	return s.hashes[file]
}

func (s *Set) matchFiles(ctx context.Context) {
	var all []fileItem
	for _, each := range s.saves {
		isAttached := format.Attached(each.Entries)
		for i, file := range each.Files {
			if !isAttached[i] {
				all = append(all, fileItem{File: file, save: each, index: i})
			}
		}
	}
	keyOf := func(f fileItem) string { return f.Path }
	holdsMore := func(each *save) bool { return len(each.Files) != 1 || len(each.Entries) > 0 }
	if !slices.ContainsFunc(s.saves, holdsMore) {
		keyOf = func(fileItem) string { return "" } // such a file may be named only after its vault
	}
	for _, m := range groupBy(all, keyOf) {
		sizes := map[int64]int{}
		for _, f := range m {
			sizes[f.Size]++
		}
		for i, f := range m {
			m[i].content = fmt.Sprint(f.Size)
			if sizes[f.Size] > 1 {
				m[i].content = f.save.hashOf(ctx, f.index).sum
			}
		}
		saveOf := func(f fileItem) *save { return f.save }
		s.files = append(s.files, unlessAmbiguous(m, saveOf, func(f fileItem) string { return f.content })...)
	}
}

// addFile gives the path to the newest file that is whole. Any other content stays, under the name of its save.
func (b *builder) addFile(ctx context.Context, m match[fileItem]) {
	var distinct []fileItem
	for _, same := range groupBy(m, func(f fileItem) string { return f.content }) {
		authentic := slices.IndexFunc(same, func(f fileItem) bool { return !f.Unverified })
		distinct = append(distinct, same[max(authentic, 0)])
	}
	slices.SortStableFunc(distinct, func(x, y fileItem) int { return y.Modified.Compare(x.Modified) })
	isWhole := func(f fileItem) bool { return len(distinct) == 1 || !f.save.hashOf(ctx, f.index).isDamaged }
	first := max(slices.IndexFunc(distinct, isWhole), 0)
	for i, f := range distinct {
		if i != first && f.Path == distinct[first].Path {
			extension := path.Ext(f.Path)
			label := strings.ReplaceAll(f.save.Name, "/", " ")
			f.Path = fmt.Sprintf("%s (%s)%s", strings.TrimSuffix(f.Path, extension), label, extension)
			b.renamed = append(b.renamed, f.Path)
		}
		b.merged.Files = append(b.merged.Files, f.File)
	}
}

type attachedFile struct{ path, sum string }

func (b *builder) attach(attachment vault.Attachment, from *save) vault.Attachment {
	file := from.Files[attachment.File]
	key := attachedFile{file.Path, from.hashes[attachment.File].sum}
	at, isKnown := b.attached[key]
	switch {
	case !isKnown:
		at = len(b.merged.Files)
		b.attached[key] = at
		b.merged.Files = append(b.merged.Files, file)
	case !file.Unverified:
		b.merged.Files[at] = file
	}
	return vault.Attachment{Name: attachment.Name, File: at}
}
