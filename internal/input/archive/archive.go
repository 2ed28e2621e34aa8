// Package archive lists the files in a plain ZIP, tar or tar.gz that lies inside a vault.
// It reads by range, so an archive may be larger than memory, and damage costs only the files that it touches.
package archive

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"context"
	"io"
	"path"
	"strings"

	"rescate/core/vault"
	"rescate/internal/input"
	"rescate/internal/input/zipfile"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
)

// A Kind is a format of archive. It is empty for anything else.
type Kind string

// The kinds that can be listed.
const (
	ZIP     Kind = "ZIP"
	Tar     Kind = "tar"
	TarGzip Kind = "tar.gz"
)

// HeadSize is how much of a file's start [KindOf] needs.
const HeadSize = 4 << 10

// KindOf tells an archive by its first bytes. A ZIP whose first file has a password is a vault, and not an archive.
func KindOf(head []byte) Kind {
	switch {
	case zipfile.IsStart(head) && !startsLocked(head):
		return ZIP
	case isTar(head):
		return Tar
	case isTar(gunzipStart(head)):
		return TarGzip
	}
	return ""
}

// KindOfSource is [KindOf] for a source whose start may be damaged. It then goes by the end, or by the name.
func KindOfSource(source vault.Source) Kind {
	file := newBlocks(source).section()
	head := make([]byte, min(source.Size, HeadSize))
	if _, err := file.ReadAt(head, 0); vault.KindOf(err) != vault.Damaged {
		return KindOf(head)
	}
	if _, err := zipfile.List(file); err == nil {
		return ZIP
	}
	if strings.EqualFold(path.Ext(source.Name), ".tar") {
		return Tar
	}
	return ""
}

// startsLocked passes over folders, which never have a password.
func startsLocked(head []byte) (isLocked bool) {
	zipfile.Walk(io.NewSectionReader(bytes.NewReader(head), 0, int64(len(head))), func(entry *zipfile.Entry) bool {
		isLocked = entry.Flags&input.ZIPEncrypted != 0
		return strings.HasSuffix(entry.Name, "/")
	})
	return isLocked
}

func gunzipStart(head []byte) []byte {
	stream, err := gzip.NewReader(bytes.NewReader(head))
	if err != nil {
		return nil
	}
	start, _ := io.ReadAll(io.LimitReader(stream, tarBlock)) // the head ends before the stream does
	return start
}

// List returns an archive's files, whose Data is an [io.ReaderAt] too. Links, devices and empty folders are entries.
// The source must give only bytes that can be trusted, and an error of the kind [vault.Damaged] for any others.
// All that the archive unpacks to is drawn on the budget.
func List(ctx context.Context, kind Kind, source vault.Source, b *budget.Budget) (*vault.Contents, error) {
	l := &listing{name: source.Name, budget: b, file: newBlocks(source).section()}
	var err error
	switch kind {
	case ZIP:
		err = l.readZIP(ctx)
	case Tar:
		err = l.readTar(ctx)
	case TarGzip:
		err = l.readTarGzip(ctx)
	}
	if err := cmp.Or(ctx.Err(), b.Err(), err); err != nil {
		return nil, err
	}
	if len(l.Entries) > 0 {
		first := path.Join(path.Join(l.Entries[0].Folder...), l.Entries[0].Title)
		l.Warnings = append(l.Warnings, fault.Note("archive-special", l.name, len(l.Entries), first))
	}
	l.addEmptyFolders()
	return &l.Contents, nil
}

// MarkUnverified marks all that an archive holds.
func MarkUnverified(contents *vault.Contents) {
	for i := range contents.Files {
		contents.Files[i].Unverified = true
	}
	for i := range contents.Entries {
		contents.Entries[i].Unverified = true
	}
}

// A listing is the contents of one archive, as they are found.
type listing struct {
	vault.Contents
	name     string
	file     *io.SectionReader
	budget   *budget.Budget
	inflater input.Inflater
	folders  []string
	count    int    // of all members so far
	last     string // the path of the latest
}

// admit checks the limits for one more member, and pays for it.
func (l *listing) admit(name string) error {
	const copiesOfName = 8 // in lists, in search texts and in safe names
	l.count++
	l.last = name
	if l.count > limit.Files {
		return fault.TooLarge("too-many-files", limit.Files)
	}
	if err := input.CheckDepth(l.name, name); err != nil {
		return err
	}
	return l.budget.Take(budget.Entry + copiesOfName*int64(len(name)))
}

// payForContent draws on the budget for bytes that the archive unpacks to.
func (l *listing) payForContent(size int64) error {
	l.budget.Unpacked(size)
	return l.budget.Take(size)
}

// cleanName drops the "./" that starts each name in many archives. Any other step stays, for safename to deal with.
func cleanName(stored string) string {
	for strings.HasPrefix(stored, "./") {
		stored = stored[len("./"):]
	}
	return strings.TrimSuffix(stored, "/")
}

func (l *listing) addEntry(kind, name string, fields ...vault.Field) {
	steps := strings.Split(name, "/")
	last := len(steps) - 1
	l.Entries = append(l.Entries, vault.Entry{Type: kind, Title: steps[last], Folder: steps[:last], Fields: fields})
}

func (l *listing) addLink(name, target string) {
	l.addEntry("link", name, vault.Field{Name: "target", Label: "Target", Value: target})
}

func (l *listing) addEmptyFolders() {
	hasContent := map[string]bool{"": true, ".": true}
	fill := func(folder string) {
		for ; !hasContent[folder]; folder = path.Dir(folder) {
			hasContent[folder] = true
		}
	}
	for _, file := range l.Files {
		fill(path.Dir(file.Path))
	}
	for _, entry := range l.Entries {
		fill(path.Join(entry.Folder...))
	}
	for _, folder := range l.folders {
		fill(path.Dir(folder))
	}
	for _, folder := range l.folders {
		if !hasContent[folder] {
			l.addEntry("empty-folder", folder)
		}
	}
}

// noteLostEnd says that the listing had to stop before the archive's end.
func (l *listing) noteLostEnd() {
	if l.count == 0 {
		l.Damage = append(l.Damage, fault.Note("archive-start-lost", l.name))
		return
	}
	l.Damage = append(l.Damage, fault.Note("archive-end-lost", l.name, l.last))
}

// isFatal tells a failure of the computer, or a limit, from damage.
func isFatal(err error) bool {
	return vault.KindOf(err) == vault.Cancelled || fault.IsWorded(err) && vault.KindOf(err) != vault.Damaged
}
