package input

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"path"
	"slices"
	"strings"

	"rescate/internal/input/zipfile"
)

// assemble puts one ordinary archive in the place of each ZIP or 7z in volumes, and of each ZIP that follows a stub.
func (s *Set) assemble(files []*File) (result []*File) {
	replaced := map[*File]*File{}
	for _, each := range volumesAmong(files) {
		if joined := each.join(); joined != nil {
			for _, piece := range joined.Assembly.Pieces {
				replaced[piece] = nil
			}
			replaced[joined.Assembly.Pieces[0]] = joined
		}
	}
	for _, file := range files {
		joined, isVolume := replaced[file]
		switch {
		case !isVolume:
			file = s.withoutAddedCRs(file, len(files))
			result = append(result, s.withoutStub(file, len(files)))
		case joined != nil:
			result = append(result, joined)
		}
	}
	return result
}

// volumes are the files whose names suggest one archive. Their content has the last word.
type volumes struct {
	zipfile.Series
	numbered map[int]*File
	last     *File // NAME.zip
}

func volumesAmong(files []*File) map[zipfile.Series]*volumes {
	all := map[zipfile.Series]*volumes{}
	for _, file := range files {
		series, number := zipfile.SeriesOf(file.Name)
		if number == 0 || file.isPart || file.rootOf != nil || isFinderMetadata(file) {
			continue
		}
		if all[series] == nil {
			all[series] = &volumes{Series: series, numbered: map[int]*File{}}
		}
		if number == zipfile.Last {
			all[series].last = file
		} else {
			all[series].numbered[number] = file
		}
	}
	return all
}

// join returns nil where the files are not volumes after all.
func (v *volumes) join() *File {
	if v.areOfSevenZip() {
		return v.joinSevenZip()
	}
	if first := v.numbered[1]; first != nil && !zipfile.IsStart(first.Head()) {
		return nil
	}
	if v.IsSplit {
		return v.joinSplit()
	}
	return v.joinCut()
}

func (v *volumes) highest() int { return slices.Max(append(slices.Collect(maps.Keys(v.numbered)), 0)) }

// joinCut is for NAME.001 and on. Nothing says how many of those there are.
func (v *volumes) joinCut() *File {
	if v.numbered[1] == nil && !strings.EqualFold(path.Ext(v.Stem), ".zip") {
		return nil
	}
	for _, file := range v.numbered {
		if zipfile.IsStart(file.Head()) && zipfile.IsWhole(file.Stream()) {
			return nil // numbered backups
		}
	}
	count := 0
	for v.numbered[count+1] != nil {
		count++
	}
	if data, assembly := v.chain(count, zipfile.SplitMagic); count > 0 && reachesItsEnd(data.whole()) {
		return assembled(assembly.Pieces[0], data.whole(), assembly)
	}
	count = v.highest()
	data, assembly := v.chain(count, zipfile.SplitMagic)
	if v.isFull(count) && !reachesItsEnd(data.whole()) {
		assembly.Missing = append(assembly.Missing, v.Name(count+1))
	}
	return assembled(assembly.Pieces[0], data.whole(), assembly)
}

// isFull reports whether more volumes may follow one. Only the last volume is shorter than the one before it.
func (v *volumes) isFull(number int) bool {
	before := v.numbered[number-1]
	return number == 1 || before != nil && v.numbered[number].Size >= before.Size
}

// reachesItsEnd does not blame a missing volume for one that cannot be read.
func reachesItsEnd(file *io.SectionReader) bool {
	directory, err := zipfile.Read(file)
	if err != nil {
		return !errors.Is(err, zipfile.ErrMalformed)
	}
	return directory.Start == 0
}

// joinSplit is for NAME.z01 and on. The last volume, NAME.zip, says how many there are.
func (v *volumes) joinSplit() *File {
	if v.last == nil {
		return v.joinWithoutLast()
	}
	count := int(min(zipfile.CountVolumes(v.last.Stream()), zipfile.MostVolumes))
	startsAlone := zipfile.IsStart(v.last.Head())
	if count <= 1 && (startsAlone || v.numbered[1] == nil) {
		return nil
	}
	if startsAlone && zipfile.IsWhole(v.last.Stream()) {
		return nil // an ordinary ZIP, in which that count is damaged
	}
	if count <= 1 {
		count = v.highest() + 1 // its end is damaged
	}
	v.numbered[count] = v.last
	data, assembly := v.chain(count, zipfile.SplitMagic)
	at, directory, err := zipfile.Unsplit(data.whole(), data.starts)
	if err != nil {
		return assembled(v.last, data.whole(), assembly) // whoever lists it reports the damage
	}
	var unsplit chain
	unsplit.add(io.NewSectionReader(data, 0, at))
	unsplit.add(io.NewSectionReader(bytes.NewReader(directory), 0, int64(len(directory))))
	return assembled(v.last, unsplit.whole(), assembly)
}

func (v *volumes) joinWithoutLast() *File {
	const highestAlone = 9 // other kinds of file end in .z64 or .z80
	if v.numbered[1] == nil && len(v.numbered) == 1 && v.highest() > highestAlone {
		return nil
	}
	data, assembly := v.chain(v.highest(), zipfile.SplitMagic)
	assembly.Missing = append(assembly.Missing, v.Name(zipfile.Last))
	return assembled(assembly.Pieces[0], data.whole(), assembly)
}

// chain lays the first count volumes end to end. Zeros keep the places of a few that are missing, for a salvage.
// A count is only a claim, so after those few it takes just the volumes that are there.
func (v *volumes) chain(count int, magic string) (*chain, *Assembly) {
	const mostMissing = 16
	usualSize := v.usualSize()
	data, assembly := &chain{}, &Assembly{}
	next := 1
	for _, number := range slices.Sorted(maps.Keys(v.numbered)) {
		if number > count {
			break
		}
		for ; next < number && len(assembly.Missing) < mostMissing; next++ {
			assembly.Missing = append(assembly.Missing, v.Name(next))
			data.add(standIn(next, usualSize, magic))
		}
		assembly.Pieces = append(assembly.Pieces, v.numbered[number])
		data.add(v.numbered[number].Stream())
		next = number + 1
	}
	return data, assembly
}

func (v *volumes) usualSize() (size int64) {
	for _, file := range v.numbered {
		size = max(size, file.Size)
	}
	return size
}

func standIn(number int, size int64, magic string) *io.SectionReader {
	if number == 1 { // the whole must still start as its format does
		return io.NewSectionReader(blank(magic), 0, max(size, HeadSize))
	}
	return io.NewSectionReader(blank(""), 0, size)
}
