package input

import "sync"

// A Kind is a sort of companion file, such as a salt. The set tests each file
// against a kind once, however many vaults ask for it.
type Kind struct {
	Match func(file *File) bool
}

// An index is the files of one kind.
type index struct {
	all      []*File
	byFolder map[string][]*File

	derive  sync.Once
	derived any
}

func (s *Set) indexOf(kind *Kind) *index {
	s.mu.Lock()
	defer s.mu.Unlock()
	if known := s.indexes[kind]; known != nil {
		return known
	}
	found := &index{byFolder: map[string][]*File{}}
	for _, file := range s.Files {
		if file.isPart || !kind.Match(file) {
			continue
		}
		found.all = append(found.all, file)
		found.byFolder[file.Dir()] = append(found.byFolder[file.Dir()], file)
	}
	s.indexes[kind] = found
	return found
}

// All returns the files of a kind that no tree owns. The caller must not change the slice.
func (s *Set) All(kind *Kind) []*File { return s.indexOf(kind).all }

// Nearest returns up to most other files of a kind, those in neighbour's folder first.
func (s *Set) Nearest(neighbour *File, kind *Kind, most int) (files []*File) {
	index := s.indexOf(kind)
	folder := neighbour.Dir()
	for _, file := range index.byFolder[folder] {
		if len(files) == most {
			return files
		}
		if file.Name != neighbour.Name {
			files = append(files, file)
		}
	}
	for _, file := range index.all {
		if len(files) == most {
			return files
		}
		if file.Dir() != folder {
			files = append(files, file)
		}
	}
	return files
}

// Derive returns what parse makes of the files of a kind. It calls parse once, so each kind may have only one.
func Derive[T any](s *Set, kind *Kind, parse func(files []*File) T) T {
	found := s.indexOf(kind)
	found.derive.Do(func() { found.derived = parse(found.all) })
	return found.derived.(T)
}
