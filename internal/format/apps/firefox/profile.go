package firefox

import (
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/format"
	"rescate/internal/input"
	"rescate/internal/outcome/budget"
	"rescate/internal/outcome/fault"
	"rescate/internal/text/jsontree"
)

// The sorts of file in a profile.
var (
	jsonFiles     = &input.Kind{Match: func(file *input.File) bool { return isJSON(format.ParseHead(file.Head())) }}
	databaseFiles = &input.Kind{Match: isLoginDatabase}
	keyFiles      = &input.Kind{Match: isKeyFile}
	oldKeyFiles   = &input.Kind{Match: isOldKeyFile}
)

// mostInFolder bounds the files of one sort that are looked at for each vault.
const mostInFolder = 8

func isJSON(head format.Head) bool {
	if head.FirstMember() == "nextId" {
		return head.HasString("logins", "hostname")
	}
	return head.HasString("logins") && head.HasString("httpRealm", "formSubmitURL")
}

// mayBeOurDatabase rules out the databases that are marked as some other program's.
func mayBeOurDatabase(head format.Head) bool {
	const userVersionAt, applicationAt, highestVersion = 60, 68, 32
	if !head.StartsWith(sqliteMagic) || len(head.Bytes) < sqliteHeaderSize {
		return false
	}
	numberAt := func(at int) uint64 { return format.BigEndian(head.Bytes[at:]).Uint(4) }
	return numberAt(userVersionAt) <= highestVersion && numberAt(applicationAt) == 0
}

func isNamed(file *input.File, name string) bool {
	return strings.EqualFold(file.Original().Base(), name)
}

func hasTable(file *input.File, name string) bool {
	if !mayBeOurDatabase(format.Head{Bytes: file.Head()}) || file.PayForReading() != nil {
		return false
	}
	d, _ := openDatabase(file) // whoever reads the table reports the damage
	return d.has(name)
}

// isKeyFile goes by the name too, so that a damaged file is reported as damaged, and not as missing.
func isKeyFile(file *input.File) bool {
	isUnwrapped := file.Size == 0 || !file.IsWrapped()
	return isNamed(file, "key4.db") && isUnwrapped || hasTable(file, "nssPrivate")
}

func isOldKeyFile(file *input.File) bool {
	const berkeleyDB = "\x00\x06\x15\x61"
	return isNamed(file, "key3.db") && file.StartsWith(berkeleyDB)
}

// isLoginDatabase is false for the empty logins.db that most profiles have.
func isLoginDatabase(file *input.File) bool {
	if !hasTable(file, localTable) && (!isNamed(file, "logins.db") || !file.StartsWith(sqliteMagic)) {
		return false
	}
	logins, err := loginsInDatabase(file, budget.For(file.Name, file.Size))
	return len(logins) > 0 || err != nil
}

// beside returns the other files of a sort in the same folder.
func beside(file *input.File, set *input.Set, kind *input.Kind) []*input.File {
	isElsewhere := func(other *input.File) bool { return other.Dir() != file.Dir() }
	return slices.DeleteFunc(set.Nearest(file, kind, mostInFolder), isElsewhere)
}

// hasLogins is false for the logins.json of a profile with no saved password. A damaged file may have had some.
func hasLogins(j *format.JSON) bool {
	return !j.Valid || j.Mentions(`"hostname"`, `"encryptedUsername"`, `"encryptedPassword"`) >= 2
}

func isSound(j *format.JSON) bool { return j.Valid && j.Document.Get("logins").Kind == jsontree.Array }

// isSoundStore reports whether a JSON file parses and has logins. Then it is the main file of its profile.
func isSoundStore(file *input.File) bool {
	candidate := &format.Candidate{File: file}
	defer candidate.Release()
	j, err := candidate.JSON()
	return err == nil && isSound(j) && hasLogins(j)
}

// isStore reports whether a file holds logins, or may.
func isStore(candidate *format.Candidate) bool {
	file := candidate.File
	if !jsonFiles.Match(file) {
		mayHaveThemInLog := isNamed(file, "logins.db") && unfinished(file, candidate.Set, file.Base()) != nil
		return mayHaveThemInLog || isLoginDatabase(file)
	}
	j, err := candidate.JSON()
	return err != nil || hasLogins(j)
}

func isBackup(file *input.File) bool { return isNamed(file, "logins-backup.json") }

// hasBetterBeside reports whether a profile's vault has another main file.
func hasBetterBeside(file *input.File, set *input.Set) bool {
	if jsonFiles.Match(file) && !isBackup(file) {
		return false
	}
	isBetter := func(other *input.File) bool { return !isBackup(other) && isSoundStore(other) }
	return slices.ContainsFunc(beside(file, set, jsonFiles), isBetter)
}

// findKeys returns the key4.db of main's own folder. Any other must be renamed or stray, and is only a guess.
func findKeys(main *input.File, set *input.Set, mayFit func(*keyStore) bool) (*keyStore, error) {
	guesses := beside(main, set, keyFiles)
	if at := slices.IndexFunc(guesses, func(file *input.File) bool { return isNamed(file, "key4.db") }); at >= 0 {
		return readKeyStore(guesses[at])
	}
	if len(guesses) == 0 && len(beside(main, set, oldKeyFiles)) > 0 {
		return nil, fault.Unsupported("firefox-key3", main.Name)
	}
	if all := set.All(keyFiles); len(guesses) == 0 && len(all) == 1 && set.LooksClosely && isStray(all[0], set) {
		guesses = all
	}
	for _, file := range guesses {
		if k, err := readKeyStore(file); err == nil && mayFit(k) {
			return k, nil
		}
	}
	return nil, fault.Incomplete("firefox-keys-missing", main.Name)
}

func isStray(keyFile *input.File, set *input.Set) bool {
	return len(beside(keyFile, set, jsonFiles)) == 0 && len(beside(keyFile, set, databaseFiles)) == 0
}

// unfinished warns of the logs that SQLite has left of a database in main's folder.
func unfinished(main *input.File, set *input.Set, database string) (notes []vault.Note) {
	for _, suffix := range []string{"-wal", "-journal"} {
		if log := set.Beside(main, database+suffix); log != nil && log.Size > 0 {
			notes = append(notes, fault.Note("firefox-unfinished", log.Name))
		}
	}
	return notes
}

// notesOnNeighbours names the files of a profile that may hold logins, and are not read.
func notesOnNeighbours(main *input.File, set *input.Set, keyFile *input.File) []vault.Note {
	notes := slices.Concat(unfinished(main, set, "logins.db"), unfinished(keyFile, set, keyFile.Base()))
	if isBackup(main) {
		notes = append(notes, fault.Note("firefox-from-backup", main.Name))
	}
	for _, other := range beside(main, set, jsonFiles) {
		if isBackup(other) && !isBackup(main) {
			notes = append(notes, fault.Note("firefox-backup", other.Name))
		}
	}
	return notes
}

// ruinedBeside reports the stores in main's folder that are past knowing by their content.
func ruinedBeside(main *input.File, set *input.Set) (damage []vault.Note) {
	if json := set.Beside(main, "logins.json"); json != nil && !jsonFiles.Match(json) && !json.IsWrapped() {
		damage = append(damage, fault.Note("firefox-store-ruined", json.Name))
	}
	// To SQLite, an empty file is an empty database.
	if db := set.Beside(main, "logins.db"); db != nil && db.Size > 0 && !db.StartsWith(sqliteMagic) && !db.IsWrapped() {
		damage = append(damage, fault.Note("firefox-store-ruined", db.Name))
	}
	return damage
}

func explainCompanion(file *input.File) error {
	if isOldKeyFile(file) {
		return fault.Unsupported("firefox-key3", file.Name)
	}
	if !hasTable(file, "nssPrivate") {
		return nil
	}
	if k, _ := readKeyStore(file); len(k.keys) == 0 { // other programs keep only certificates in such a file
		return nil
	}
	return fault.Incomplete("firefox-logins-missing", file.Name)
}
