package input

import (
	"context"
	"path"
	"strings"
	"sync/atomic"

	"rescate/core/vault"
	"rescate/internal/outcome/fault"
	"rescate/internal/outcome/limit"
	"rescate/internal/work/parallel"
	"rescate/internal/work/progress"
)

// A Set is all the files that the user gave, and those found inside them.
type Set struct {
	Files    []*File
	Problems []error      // files that could not be read or unwrapped
	Notes    []vault.Note // what else the user should know of them
	KitNote  string       // the owner's note, from a personal kit

	byName map[string]*File
	// One for each depth, for an inner stream reads the outer while it holds its lock.
	inflaters [limit.Wrappings]inflater
}

// Gather reads the start of each source and unwraps what it can. It leaves
// alone any file whose head isVault accepts.
func Gather(ctx context.Context, sources []vault.Source, isVault func(head []byte) bool) (*Set, error) {
	set := &Set{byName: map[string]*File{}}
	level := make([]*File, len(sources))
	for i, source := range sources {
		level[i] = &File{Source: source}
	}
	for depth := 0; len(level) > 0; depth++ {
		var inner []*File
		if err := readHeads(ctx, level); err != nil {
			return nil, err
		}
		for _, file := range level {
			found, err := set.add(ctx, file, depth, isVault)
			if err != nil {
				set.Problems = append(set.Problems, err)
			}
			inner = append(inner, found...)
			if len(set.Files)+len(inner) > limit.Files {
				return nil, fault.TooLarge("too-many-files", limit.Files)
			}
		}
		level = inner
	}
	return set, ctx.Err()
}

// readHeads overlaps the reads, each of which is slow in a browser.
func readHeads(ctx context.Context, files []*File) error {
	var done atomic.Int64
	return parallel.Each(ctx, len(files), 16, func(ctx context.Context, i int) error {
		_, _ = files[i].Head() // add reports the error
		progress.Report(ctx, progress.Scan, done.Add(1), int64(len(files)))
		return nil
	})
}

func (s *Set) add(ctx context.Context, file *File, depth int, isVault func([]byte) bool) ([]*File, error) {
	head, err := file.Head()
	if err != nil || isFinderMetadata(file) {
		return nil, err
	}
	s.Files = append(s.Files, file)
	s.byName[file.Name] = file
	wrapping := wrappingOf(head)
	if wrapping == "" || isVault(head) {
		return nil, nil
	}
	if depth == limit.Wrappings {
		return nil, fault.TooLarge("too-many-wrappings", file.Name, limit.Wrappings)
	}
	inner, err := s.unwrap(ctx, file, wrapping, isVault)
	for _, found := range inner {
		found.Wrapper, found.Wrapping = file, wrapping
	}
	return inner, err
}

func (s *Set) inflaterFor(archive *File) *inflater {
	depth := 0
	for outer := archive.Wrapper; outer != nil; outer = outer.Wrapper {
		depth++
	}
	return &s.inflaters[depth]
}

// isFinderMetadata spots the ._ twins that macOS leaves in ZIPs and on sticks.
func isFinderMetadata(file *File) bool {
	return strings.HasPrefix(file.Base(), "._") && file.StartsWith("\x00\x05\x16\x07")
}

// Beside returns the file at a relative path from neighbour's folder, or nil.
// It looks only in the set, so no path can lead anywhere else.
func (s *Set) Beside(neighbour *File, relative string) *File {
	return s.byName[path.Join(neighbour.Dir(), relative)]
}

// Where returns the files that match, those in neighbour's folder first.
func (s *Set) Where(neighbour *File, match func(*File) bool) []*File {
	var near, far []*File
	dir := neighbour.Dir()
	for _, file := range s.Files {
		if file == neighbour || !match(file) {
			continue
		}
		if file.Dir() == dir {
			near = append(near, file)
		} else {
			far = append(far, file)
		}
	}
	return append(near, far...)
}
