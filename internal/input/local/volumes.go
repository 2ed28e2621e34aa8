package local

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"rescate/internal/input"
	"rescate/internal/input/zipfile"
)

// WithVolumes adds the other volumes of each ZIP or 7z that paths name a volume of. They lie in the same folder.
func WithVolumes(paths []string) []string {
	all := slices.Clone(paths)
	byFolder := map[string]map[zipfile.Series][]string{}
	for _, given := range paths {
		folder, name := filepath.Split(given)
		series, number := zipfile.SeriesOf(name)
		if number == 0 || !isVolume(given, series, number) {
			continue
		}
		if byFolder[folder] == nil {
			byFolder[folder] = volumesIn(folder)
		}
		all = append(all, byFolder[folder][series]...) // List takes each path once
		delete(byFolder[folder], series)
	}
	return all
}

// isVolume tells a volume from a whole archive, and from a numbered file of another kind.
func isVolume(name string, series zipfile.Series, number int) bool {
	file := section(name)
	if file == nil {
		return false
	}
	if number == zipfile.Last {
		return zipfile.CountVolumes(file) > 1 || !startsAsZIP(name)
	}
	first := filepath.Join(filepath.Dir(name), series.Name(1))
	if head := headOf(name); startsAs7z(head) {
		start := input.ParseSevenZipStart(head)
		if start.IsSound && start.End <= file.Size() {
			return false
		}
	}
	if startsAs7z(headOf(first)) || strings.EqualFold(filepath.Ext(series.Stem), ".7z") {
		return true
	}
	if zipfile.IsWhole(file) {
		return false
	}
	return series.IsSplit || strings.EqualFold(filepath.Ext(series.Stem), ".zip") || startsAsZIP(first)
}

// section returns nil for a pipe or a folder, and for a file that is not there.
func section(name string) *io.SectionReader {
	info, err := os.Stat(name)
	if err != nil || !input.IsFile(info.Mode()) {
		return nil
	}
	return io.NewSectionReader(File(name), 0, info.Size())
}

func startsAsZIP(name string) bool { return zipfile.IsStart(headOf(name)) }

func startsAs7z(head []byte) bool { return bytes.HasPrefix(head, []byte(input.SevenZipMagic)) }

func headOf(name string) []byte {
	file := section(name)
	if file == nil {
		return nil
	}
	head := make([]byte, input.HeadSize)
	n, _ := file.ReadAt(head, 0) // opening the file reports a failure
	return head[:n]
}

func volumesIn(folder string) map[zipfile.Series][]string {
	found := map[zipfile.Series][]string{}
	entries, _ := os.ReadDir(filepath.Clean(folder)) // a volume that is not found is named as missing
	for _, entry := range entries {
		name := filepath.Join(folder, entry.Name())
		if series, number := zipfile.SeriesOf(entry.Name()); number != 0 && section(name) != nil {
			found[series] = append(found[series], name)
		}
	}
	return found
}
