package slip39

import (
	_ "embed" // for the word list
	"slices"
	"strings"
	"sync"
)

const (
	wordBits  = 10
	wordCount = 1 << wordBits
	// prefixLength letters tell any word from the others.
	prefixLength = 4
)

//go:embed wordlist.txt
var wordList string

var allWords = sync.OnceValue(func() []string { return strings.Fields(wordList) })

// A Word is one of the list's words, by its place in the list.
type Word uint16

func (w Word) String() string { return allWords()[w] }

// Find returns the word that starts with typed, which must be in lower case and have four letters or more.
func Find(typed string) (Word, bool) {
	words := allWords()
	at, _ := slices.BinarySearch(words, typed)
	if len(typed) < prefixLength || at == len(words) || !strings.HasPrefix(words[at], typed) {
		return 0, false
	}
	return Word(at), true
}

// Spell returns the words with a space between them.
func Spell(words []Word) string {
	spelt := make([]string, len(words))
	for i, word := range words {
		spelt[i] = word.String()
	}
	return strings.Join(spelt, " ")
}
