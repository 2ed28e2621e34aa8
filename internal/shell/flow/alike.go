package flow

import (
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"rescate/core"
	"rescate/internal/detect"
	"rescate/internal/format"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// marksOfACopy are the words that people, and programs that sync, add to the name of a copy.
var marksOfACopy = []string{
	"backup", "bak", "conflict", "conflicted", "conflicto", "copia", "copy", "de", "en", "export", "new", "of", "old",
}

// A Group is some vaults that could be opened as one, by their places in the list.
type Group struct {
	Places []int `json:"places"`
	// AreAlike is set if they look like saves of one. Otherwise they only share a format, and the user must know.
	AreAlike bool `json:"areAlike"`
}

// Groups goes by format and name, because nothing else can be seen before the vaults are unlocked.
func Groups(vaults []*core.Vault) (groups []Group) {
	for _, places := range placesBy(vaults, func(v *core.Vault) string { return v.Info.Format + " " + stemOf(v) }) {
		groups = append(groups, Group{places, true})
	}
	for _, places := range placesBy(vaults, func(v *core.Vault) string { return v.Info.Format }) {
		isOffered := slices.ContainsFunc(groups, func(alike Group) bool { return slices.Equal(alike.Places, places) })
		if !isOffered && detect.FormatNamed(vaults[places[0]].Info.Format).Kind != format.Files {
			groups = append(groups, Group{places, false})
		}
	}
	return groups
}

// placesBy returns the places of the vaults that share a key with another.
func placesBy(vaults []*core.Vault, keyOf func(*core.Vault) string) (groups [][]int) {
	at := map[string]int{}
	for i, v := range vaults {
		key := keyOf(v)
		if _, isKnown := at[key]; !isKnown {
			at[key] = len(groups)
			groups = append(groups, nil)
		}
		groups[at[key]] = append(groups[at[key]], i)
	}
	return slices.DeleteFunc(groups, func(group []int) bool { return len(group) < 2 })
}

var additions = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\(.*\)|\[.*\]|\.sync-conflict-[^.]*`)
})

// stemOf returns the part of a vault's name that its copies keep.
// A password manager's file is known by its first word, but "scan 1.age" and "scan 2.age" are two files.
func stemOf(v *core.Vault) string {
	name := additions().ReplaceAllString(text.Fold(path.Base(v.Info.Name)), "")
	if detect.FormatNamed(v.Info.Format).Kind == format.Files {
		words := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
		return strings.Join(withoutMarks(words), " ")
	}
	name, _, _ = strings.Cut(name, ".")
	words := withoutMarks(strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) }))
	return strings.Join(words[:min(len(words), 1)], "")
}

func withoutMarks(words []string) []string {
	return slices.DeleteFunc(words, func(word string) bool { return slices.Contains(marksOfACopy, word) })
}

// RuinedSaves returns the files that are no vault, and yet end as one of the saves does: empty, wiped or unreadable.
func RuinedSaves(unused []core.Unused, saves []*core.Vault) (ruined []core.Unused) {
	for _, file := range unused {
		endsAlike := func(v *core.Vault) bool { return strings.EqualFold(path.Ext(v.Info.Name), path.Ext(file.Name)) }
		isSomethingElse := IsDocument(file) && fault.NoteOf(file.Reason).Code != "not-a-vault"
		if path.Ext(file.Name) != "" && !isSomethingElse && slices.ContainsFunc(saves, endsAlike) {
			ruined = append(ruined, file)
		}
	}
	return ruined
}
