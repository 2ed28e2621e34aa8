package input

import (
	"bytes"
	"slices"

	"rescate/internal/outcome/limit"
)

// CopiesOf returns the other files that seem to be the same as file, but for damage to either.
// Among many files, it looks only at some of those with the same name or size.
func (s *Set) CopiesOf(file *File) (copies []*File) {
	if s == nil {
		return nil
	}
	for _, other := range s.mayBeCopiesOf(file) {
		isItself := other.Original().Name == file.Original().Name
		if !isItself && len(copies) < limit.Copies && !slices.Contains(copies, other) && AreCopies(file, other) {
			copies = append(copies, other)
		}
	}
	return copies
}

func (s *Set) mayBeCopiesOf(file *File) []*File {
	if len(s.Files) <= limit.CloseLookFiles {
		return s.Files
	}
	s.indexAlike.Do(func() {
		s.byBase = map[string][]*File{}
		s.bySize = map[int64][]*File{}
		for _, each := range s.Files {
			s.byBase[each.Base()] = append(s.byBase[each.Base()], each)
			s.bySize[each.Size] = append(s.bySize[each.Size], each)
		}
	})
	some := func(files []*File) []*File { return files[:min(len(files), 4*limit.Copies)] }
	return slices.Concat(some(s.byBase[file.Base()]), some(s.bySize[file.Size]))
}

// AreCopies compares two files at evenly spread places. Two saves of a vault share little but a
// header, so two thirds must agree, not counting the places that are wiped in either.
func AreCopies(a, b *File) bool {
	const sampleSize, mostSamples = 16, 64
	size := min(a.Size, b.Size)
	samples := min(size/sampleSize, mostSamples)
	var inA, inB, wiped [sampleSize]byte
	var same, different int64
	for i := range samples {
		at := i * (size / samples)
		if a.Fill(inA[:], at) != nil || b.Fill(inB[:], at) != nil || 3*different > samples {
			return false
		}
		const shortestHole = 4
		switch {
		case inA == inB && inA != wiped:
			same++
		case !bytes.Contains(inA[:], wiped[:shortestHole]) && !bytes.Contains(inB[:], wiped[:shortestHole]):
			different++
		}
	}
	return same > 1 && same >= 2*different
}
