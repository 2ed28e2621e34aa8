package cloud

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"sync"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/repair"
)

// LostAndFound is the folder for all that has lost its name or its place.
const LostAndFound = "Lost and found"

// A Folder is one of a vault's folders, with its names decrypted.
type Folder struct{ Items []Item }

// An Item is a file, a folder or a link.
type Item struct {
	Name string // empty where it is lost
	Mark string // what a sync program added to the stored name

	File   *input.File
	Folder *Folder
	Target string // of a link
	// IsDoubtful is set for a file with no name that may not be the vault's at all.
	IsDoubtful bool
}

// A Tally counts things of one kind, of which a note names the first.
type Tally struct {
	Count int
	First string
}

// Add counts one more.
func (t *Tally) Add(name string) {
	t.Count++
	t.First = cmp.Or(t.First, name)
}

type listing struct {
	vault.Contents
	*reading
	placed  map[*Folder]string
	taken   map[string]bool
	repeats map[string]int
	starts  map[*input.File]start

	lostFiles, lostFolders, conflicts, notDownloaded, foreign Tally
}

// A start is what the beginning of a file with no name shows.
type start struct {
	extension string
	belongs   bool
}

// List turns a vault's folders into its contents. The first is the root, and any that it does not lead to
// go to Lost and found. Only files with no name are read, unless the user asked for repairs.
func (s *Sealing) List(
	ctx context.Context, folders []*Folder, set *input.Set, r *repair.Repairer,
) (*vault.Contents, error) {
	l := &listing{reading: &reading{s, set, r}}
	l.placed = map[*Folder]string{}
	l.taken = map[string]bool{}
	l.repeats = map[string]int{}
	if err := l.peekAtNameless(ctx, folders); err != nil {
		return nil, err
	}
	l.add(folders[0], "")
	for _, orphan := range l.orphansAmong(folders) {
		if _, isPlaced := l.placed[orphan]; !isPlaced && len(orphan.Items) > 0 {
			l.add(orphan, l.placeForLost(&l.lostFolders, "", "folder %d"))
		}
	}
	l.tell()
	if !r.Allowed {
		return &l.Contents, ctx.Err()
	}
	return &l.Contents, eachOf(ctx, len(l.Files), func(ctx context.Context, i int) error {
		c := l.Files[i].Data.(*content)
		err := c.settle(ctx)
		_, l.Files[i].Size = c.measure(c.current())
		return err
	})
}

func (l *listing) peekAtNameless(ctx context.Context, folders []*Folder) error {
	var files []*input.File
	for _, folder := range folders {
		for _, item := range folder.Items {
			if item.File != nil && item.Name == "" {
				files = append(files, item.File)
			}
		}
	}
	var mu sync.Mutex
	l.starts = map[*input.File]start{}
	return eachOf(ctx, len(files), func(_ context.Context, i int) error {
		plain, belongs := l.Peek(files[i])
		mu.Lock()
		defer mu.Unlock()
		l.starts[files[i]] = start{extensionOf(plain), belongs}
		return nil
	})
}

// orphansAmong puts first those that no folder leads to, so that the others come back under their names.
func (l *listing) orphansAmong(folders []*Folder) []*Folder {
	isLedTo := map[*Folder]bool{}
	for _, folder := range folders {
		for _, item := range folder.Items {
			isLedTo[item.Folder] = true
		}
	}
	tops := slices.DeleteFunc(slices.Clone(folders), func(f *Folder) bool { return isLedTo[f] })
	return append(tops, folders...)
}

// add lists a folder at a path. It leaves what lies too deep to be found as an orphan.
func (l *listing) add(folder *Folder, at string) {
	l.placed[folder] = at
	if len(folder.Items) == 0 && at != "" {
		l.addEntry("empty-folder", at)
	}
	slices.SortStableFunc(folder.Items, func(a, b Item) int { return cmp.Compare(a.Mark, b.Mark) })
	for _, item := range folder.Items {
		switch {
		case item.File != nil:
			l.addFile(item, at)
		case item.Folder == nil:
			l.addLink(l.place(item, at, &l.lostFiles, "link %d"), item.Target)
		case strings.Count(at, "/") < limit.Depth:
			l.addFolder(item, at)
		}
	}
}

func (l *listing) addFolder(item Item, parent string) {
	earlier, isPlaced := l.placed[item.Folder]
	switch {
	case !isPlaced:
		l.add(item.Folder, l.place(item, parent, &l.lostFolders, "folder %d"))
	case item.Name != "" && earlier != join(parent, item.Name): // two devices gave it different names
		l.addLink(l.place(item, parent, &l.lostFolders, ""), "/"+earlier)
	}
}

func (l *listing) addFile(item Item, parent string) {
	peeked := l.starts[item.File]
	switch {
	case strings.HasSuffix(item.File.Name, ".icloud") && item.Name != item.File.Base():
		l.notDownloaded.Add(join(parent, cmp.Or(item.Name, item.File.Base())))
	case item.IsDoubtful && !peeked.belongs:
		l.foreign.Add(item.File.Name)
	default:
		file := vault.File{Modified: item.File.Modified()}
		file.Path = l.place(item, parent, &l.lostFiles, "file %d."+peeked.extension)
		file.Data = &content{reading: l.reading, given: item.File, file: item.File}
		_, file.Size = l.measure(item.File)
		l.Files = append(l.Files, file)
	}
}

func (l *listing) addLink(at, target string) {
	l.addEntry("link", at, format.Field("target", target))
}

func (l *listing) addEntry(kind, at string, fields ...vault.Field) {
	steps := strings.Split(at, "/")
	last := len(steps) - 1
	l.Entries = append(l.Entries, vault.Entry{Type: kind, Title: steps[last], Folder: steps[:last], Fields: fields})
}

func (l *listing) tell() {
	if t := l.lostFolders; t.Count > 0 {
		l.Damage = append(l.Damage, fault.Note("cloud-lost-folders", t.Count, t.First))
	}
	if t := l.lostFiles; t.Count > 0 {
		l.Damage = append(l.Damage, fault.Note("cloud-lost-names", t.Count, t.First))
	}
	if t := l.notDownloaded; t.Count > 0 {
		l.Damage = append(l.Damage, fault.Note("cloud-not-downloaded", t.Count, t.First))
	}
	if t := l.conflicts; t.Count > 0 {
		l.Warnings = append(l.Warnings, fault.Note("cloud-conflicts", t.Count, t.First))
	}
	if t := l.foreign; t.Count > 0 {
		l.Warnings = append(l.Warnings, fault.Note("cloud-foreign", t.Count, t.First))
	}
}
