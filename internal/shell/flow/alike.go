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
	"rescate/internal/text"
)

// marksOfACopy are the words that people, and programs that sync, add to the name of a copy.
var marksOfACopy = []string{
	"backup", "bak", "conflict", "conflicted", "conflicto", "copia", "copy", "de", "en", "export", "new", "of", "old",
}

// Alike returns the groups of vaults that look like saves of one, by their places in the list.
// It goes by format and name, because nothing else can be seen before they are unlocked.
func Alike(vaults []*core.Vault) (groups [][]int) {
	places := map[[2]string]int{}
	for i, v := range vaults {
		key := [2]string{v.Info.Format, stemOf(v)}
		if _, isKnown := places[key]; !isKnown {
			places[key] = len(groups)
			groups = append(groups, nil)
		}
		groups[places[key]] = append(groups[places[key]], i)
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
