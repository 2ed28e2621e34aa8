package input

import (
	"context"
	"path"
	"strings"
	"sync"
	"sync/atomic"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/text/email"
	"rescate/internal/work/parallel"
	"rescate/internal/work/progress"
)

// A Set is all the files that the user gave, and those found inside them.
type Set struct {
	Files      []*File
	Unreadable []*File      // which are not among Files
	Problems   []error      // files that could not be read or unwrapped
	Notes      []vault.Note // what else the user should know of them
	KitNote    string       // the owner's note, from a personal kit
	// FinderFile is one of the ._ twins that macOS makes, which are left out of Files.
	FinderFile *File

	// LooksClosely is set for few files, each of which is worth more than a look at its start.
	LooksClosely bool
	HasOneSource bool

	hasKit   bool
	kitDepth int // of the kit whose note KitNote is

	isVault func(head []byte) bool
	trees   []*Tree
	roots   map[string][]*Tree // by folder
	ownsAll map[root]bool
	parts   map[root][]*File
	byName  map[string]*File

	mu      sync.Mutex // the trials of a repair ask for companions side by side
	indexes map[*Kind]*index

	indexAlike sync.Once
	byBase     map[string][]*File
	bySize     map[int64][]*File

	// One for each depth, because an inner stream reads the outer stream while it holds its lock.
	inflaters [limit.Wrappings]Inflater
}

// Gather reads the start of each source and unwraps what it can. It does not
// unwrap a file whose head isVault accepts, nor one that a tree owns.
func Gather(ctx context.Context, sources []vault.Source, isVault func(head []byte) bool, trees ...*Tree) (*Set, error) {
	set := &Set{
		LooksClosely: len(sources) <= limit.CloseLookFiles,
		HasOneSource: len(sources) == 1,
		isVault:      isVault,
		trees:        trees,
		roots:        map[string][]*Tree{},
		ownsAll:      map[root]bool{},
		parts:        map[root][]*File{},
		byName:       map[string]*File{},
		indexes:      map[*Kind]*index{},
	}
	layer := make([]*File, len(sources))
	for i, source := range sources {
		layer[i] = &File{Source: source}
	}
	for wrappings := 0; len(layer) > 0; wrappings++ {
		if err := set.scan(ctx, layer); err != nil {
			return nil, err
		}
		var inner []*File
		for _, file := range set.assemble(layer) {
			found, err := set.add(ctx, file, wrappings)
			if err != nil {
				set.Problems = append(set.Problems, err)
			}
			inner = append(inner, found...)
			if len(set.Files)+len(inner) > limit.Files {
				return nil, fault.TooLarge("too-many-files", limit.Files)
			}
		}
		layer = inner
	}
	set.groupParts()
	return set, ctx.Err()
}

// scan reads heads from the outermost folder inwards, so that a tree is known
// before the files in its subfolders are. Those that it owns by name are never read.
func (s *Set) scan(ctx context.Context, files []*File) error {
	var done atomic.Int64
	for _, group := range s.inScanOrder(files) {
		err := parallel.Each(ctx, len(group), parallel.ReadsAtOnce, func(ctx context.Context, i int) error {
			file := group[i]
			_, file.isPart = s.ownerOf(file)
			if !file.isPart {
				_ = file.ReadHead() // add reports the error
			}
			progress.Report(ctx, progress.Scan, done.Add(1), int64(len(files)))
			return nil
		})
		if err != nil {
			return err
		}
		s.findRoots(group)
	}
	s.findGroups(files)
	return nil
}

// add puts a file in the set, and returns the files inside it.
func (s *Set) add(ctx context.Context, file *File, wrappings int) ([]*File, error) {
	if isFinderMetadata(file) {
		s.FinderFile = file
		return nil, nil
	}
	if !file.isPart && file.ReadHead() != nil {
		s.Unreadable = append(s.Unreadable, file)
		return nil, file.ReadHead()
	}
	s.Files = append(s.Files, file)
	s.byName[file.Name] = file
	if file.isPart || s.isVault(file.Head()) {
		return nil, nil
	}
	wrapping := wrappingOf(file.Head())
	if wrapping == "" && s.isWorthACloseLook(file) && email.IsStart(file.Head()) {
		wrapping = Email
	}
	if wrapping == "" && s.isZIPWithLostStart(file) {
		wrapping = ZIP
	}
	switch {
	case wrappings == limit.Wrappings && wrapping != "":
		return nil, fault.TooLarge("too-many-wrappings", file.Name, limit.Wrappings)
	case wrappings == limit.Wrappings:
		return nil, nil
	}
	inner, err := s.unwrap(ctx, file, wrapping)
	for _, found := range inner {
		found.Wrapper = file
		found.Wrapping = wrapping
	}
	if inner == nil && err == nil && s.isWorthACloseLook(file) {
		return s.PastedIn(file)
	}
	return inner, err
}

func (s *Set) inflaterFor(archive *File) *Inflater {
	depth := 0
	for outer := archive.Wrapper; outer != nil; outer = outer.Wrapper {
		depth++
	}
	return &s.inflaters[depth]
}

// isFinderMetadata spots the ._ twins that macOS leaves in ZIPs and on sticks.
func isFinderMetadata(file *File) bool {
	return strings.HasPrefix(file.Base(), "._") && file.StartsWith(finderMagic)
}

const finderMagic = "\x00\x05\x16\x07"

// Beside returns the file at a relative path from neighbour's folder, or nil.
// It looks only in the set, so no path can lead anywhere else.
func (s *Set) Beside(neighbour *File, relative string) *File {
	return s.byName[path.Join(neighbour.Dir(), relative)]
}

// Named returns the file with that name, or nil.
func (s *Set) Named(name string) *File { return s.byName[name] }
