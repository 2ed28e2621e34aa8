// Package safename turns a vault's paths into ones that are safe on Windows,
// macOS and Linux alike, and on FAT32 and exFAT.
package safename

import (
	"fmt"
	"path"
	"strings"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/text"

	"golang.org/x/text/unicode/norm"
)

const (
	longestName = 230 // bytes: 255, less room for a number and ".partial"
	longestPath = 800
)

// Segment returns a name that is safe as one step of a path.
func Segment(name string) string { return segmentWithin(name, longestName) }

func segmentWithin(name string, longest int) string {
	name = strings.Map(func(r rune) rune {
		if strings.ContainsRune(`<>:"/\|?*`, r) || r == utf8.RuneError || text.SteersDisplay(r) {
			return '_'
		}
		return r
	}, name)
	if len(name) > longest {
		extension := path.Ext(name)
		if len(extension) > 16 {
			extension = ""
		}
		name = strings.ToValidUTF8(name[:longest-len(extension)], "") + extension
	}
	// Windows drops these from the end, so "a." would land on "a", and ".." is no name at all.
	if trimmed := strings.TrimRight(name, ". "); trimmed != name || name == "" {
		name = trimmed + "_"
	}
	if isDevice(name) {
		name = "_" + name
	}
	return name
}

func isDevice(name string) bool {
	stem, _, _ := strings.Cut(name, ".")
	stem = strings.ToUpper(strings.TrimRight(stem, " "))
	if len(stem) > 3 && (stem[:3] == "COM" || stem[:3] == "LPT") {
		return utf8.RuneCountInString(stem) == 4 && strings.ContainsAny(stem[3:], "0123456789¹²³")
	}
	return stem == "CON" || stem == "PRN" || stem == "AUX" || stem == "NUL" || stem == "CONIN$" || stem == "CONOUT$"
}

// Split returns the steps of a stored path, which may have a leading slash.
func Split(stored string) []string {
	steps := strings.FieldsFunc(stored, func(r rune) bool { return r == '/' })
	if len(steps) == 0 {
		return []string{""}
	}
	return steps
}

// Numbered returns name with a number before its extension, or as it is for 1.
func Numbered(name string, n int) string {
	if n == 1 {
		return name
	}
	extension := path.Ext(name)
	if extension == path.Base(name) {
		extension = ""
	}
	return fmt.Sprintf("%s (%d)%s", strings.TrimSuffix(name, extension), n, extension)
}

// fold gives one key to all the names that some file system takes for the same.
func fold(name string) string { return strings.ToLower(strings.ToUpper(norm.NFC.String(name))) }

// A Namer hands out paths that cannot collide. The zero value is ready to use.
type Namer struct {
	taken   map[string]int    // folded path → the highest number given to it
	folders map[string]string // stored folder → its safe path
}

// Plan returns a safe, distinct, relative path for each of n stored ones. Those
// that are safe as they stand choose first, so that no changed name takes theirs.
func Plan(n int, stored func(i int) string) []string { return new(Namer).Plan(n, stored) }

// Plan is [Plan] among the paths that have been handed out already.
func (n *Namer) Plan(count int, stored func(i int) string) []string {
	paths := make([]string, count)
	for i := range paths {
		if isSafe(stored(i)) {
			paths[i] = n.Claim(stored(i))
		}
	}
	for i := range paths {
		if paths[i] == "" {
			paths[i] = n.Claim(stored(i))
		}
	}
	return paths
}

// PlanExact is [Plan] for the files of an encrypted vault, whose names may matter.
// It changes a name only if some file system would.
func PlanExact(count int, stored func(i int) string) []string {
	var n Namer
	paths := make([]string, count)
	for i := range paths {
		if n.Keep(stored(i)) {
			paths[i] = stored(i)
		}
	}
	for i := range paths {
		if paths[i] == "" {
			paths[i] = n.Claim(stored(i))
		}
	}
	return paths
}

func isSafe(stored string) bool {
	for _, step := range Split(stored) {
		if Segment(step) != step {
			return false
		}
	}
	return true
}

// Keep takes a path as it stands, and reports false if some file system would change it, or mistake it for another.
func (n *Namer) Keep(stored string) bool {
	const longestAnywhere, longestWithRoom = 255, 900 // macOS allows a path 1,024 bytes
	n.start()
	steps := strings.Split(stored, "/")
	for i, step := range steps {
		upTo := strings.Join(steps[:i+1], "/")
		if _, isKnown := n.folders[upTo+"/"]; isKnown && upTo != stored {
			continue
		}
		if segmentWithin(step, longestAnywhere) != step || n.taken[fold(upTo)] > 0 {
			return false
		}
		n.taken[fold(upTo)] = 1
		if upTo != stored {
			n.folders[upTo+"/"] = upTo + "/"
		}
	}
	return len(stored) <= longestWithRoom
}

func (n *Namer) start() {
	if n.taken == nil {
		n.taken = map[string]int{}
		n.folders = map[string]string{}
	}
}

// Claim returns a path for one more file.
func (n *Namer) Claim(stored string) string {
	n.start()
	steps := Split(stored)
	storedFolder, folder := "", ""
	for _, step := range steps[:len(steps)-1] {
		if step == "." || len(folder)+min(len(step), longestName) > longestPath-longestName {
			continue
		}
		storedFolder += step + "/"
		known, seen := n.folders[storedFolder]
		if !seen {
			known = n.unique(folder+Segment(step)) + "/"
			n.folders[storedFolder] = known
		}
		folder = known
	}
	return n.unique(folder + Segment(steps[len(steps)-1]))
}

func (n *Namer) unique(wanted string) string {
	key := fold(wanted)
	name := wanted
	for n.taken[fold(name)] > 0 {
		n.taken[key]++
		name = Numbered(wanted, n.taken[key])
	}
	n.taken[fold(name)] = 1
	return name
}

// OfFiles plans the paths of a vault's files. Those that are not authenticated go in a folder of their own.
func OfFiles(files []vault.File) []string {
	return Plan(len(files), func(i int) string {
		if files[i].Unverified {
			return UnverifiedFolder + files[i].Path
		}
		return files[i].Path
	})
}

// UnverifiedFolder keeps salvaged files apart from sound ones.
const UnverifiedFolder = "unverified/"
