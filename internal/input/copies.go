package input

import (
	"bytes"
	"slices"

	"rescate/internal/outcome/limit"
)

// CopiesOf returns the other files that seem to be the same as file, but for damage to either.
func (s *Set) CopiesOf(file *File) []*File {
	return s.Among(file, func(other *File) bool { return AreCopies(file, other) })
}

// Among returns the other files that isCopy accepts. Among many files,
// it looks only at some of those with the same name or size as file.
func (s *Set) Among(file *File, isCopy func(other *File) bool) (copies []*File) {
	if s == nil {
		return nil
	}
	for _, other := range s.mayBeCopiesOf(file) {
		isItself := other.Original().Name == file.Original().Name
		if !isItself && len(copies) < limit.Copies && !slices.Contains(copies, other) && isCopy(other) {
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

const sampleSize = 16

// AreCopies compares two files at evenly spread places. Two saves of a vault share little but a
// header, so two thirds must agree, not counting the places that are wiped in either.
// A place may agree from the files' ends instead, because one of them may have lost a stretch.
func AreCopies(a, b *File) bool {
	const mostSamples = 64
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
		case inA == inB && inA != wiped, a.Size != b.Size && agreeAt(a, at+a.Size-size, b, at+b.Size-size):
			same++
		case !bytes.Contains(inA[:], wiped[:shortestHole]) && !bytes.Contains(inB[:], wiped[:shortestHole]):
			different++
		}
	}
	return same > 1 && same >= 2*different
}

func agreeAt(a *File, offsetInA int64, b *File, offsetInB int64) bool {
	var inA, inB, wiped [sampleSize]byte
	if a.Fill(inA[:], offsetInA) != nil || b.Fill(inB[:], offsetInB) != nil {
		return false
	}
	return inA == inB && inA != wiped
}
