package cryptomator

import (
	"path"
	"strings"

	"rescate/internal/input"
)

const (
	fileExtension      = ".c9r"
	shortenedExtension = ".c9s"
	inUseExtension     = ".c9u"
	hashLength         = 30 // of the name of a folder under d/XX
	shortenedLength    = 28
)

// A role is what a stored file is for, by the name that the app gives it.
type role string

const (
	content  role = "contents"
	link     role = "symlink"
	child    role = "dir"  // holds the identifier of a subfolder
	longName role = "name" // holds a name that has been shortened
	ownID    role = "dirid"
)

// A place is where a stored file lies.
type place struct {
	file    *input.File
	role    role
	storage string // the folder that stands for one of the vault's
	entry   string // the name within it, of this file or of a folder around it
	mark    string // what a sync program added to a name of the app's own
}

// roleOf allows for the mark of a sync conflict, as in "dir (1).c9r".
func roleOf(base string) (r role, mark string, isFixed bool) {
	stem := strings.TrimSuffix(strings.TrimSuffix(base, fileExtension), shortenedExtension)
	for _, r := range []role{ownID, child, link, longName, content} {
		mark, isFixed = strings.CutPrefix(stem, string(r))
		if isFixed && stem != base && (mark == "" || strings.ContainsRune(" (.-", rune(mark[0]))) {
			return r, mark, true
		}
	}
	return content, "", false
}

func placeOf(file *input.File) place {
	p := place{file: file, storage: file.Dir(), entry: file.Base()}
	var isFixed bool
	p.role, p.mark, isFixed = roleOf(p.entry)
	if isFixed && p.role != ownID {
		p.storage, p.entry = path.Dir(file.Dir()), path.Base(file.Dir())
	}
	return p
}

// marksUse spots what the app leaves beside a file that is open. It has that file's name, but none of its content.
func marksUse(file *input.File) bool { return strings.HasSuffix(file.Name, inUseExtension) }

// hashIn returns the end of an identifier's hash that names a storage folder, or nothing for another name.
func hashIn(storage string) string {
	name := path.Base(storage)
	if len(name) < hashLength || strings.Trim(name[:hashLength], "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567") != "" {
		return ""
	}
	return name[:hashLength]
}

// isStoredName reports whether a path is that of one of a vault's encrypted files.
func isStoredName(name string) bool {
	isInStorage := hashIn(path.Dir(name)) != "" && len(path.Base(path.Dir(path.Dir(name)))) == 2
	return isInStorage || strings.Contains(name, fileExtension) || strings.Contains(name, shortenedExtension)
}
