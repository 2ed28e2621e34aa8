// Package bip39 knows the English and Spanish word lists of BIP-39 and its
// checksum, and reads a phrase in the ways that people write one down.
package bip39

import (
	"crypto/sha256"
	_ "embed" // for the word lists
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"rescate/internal/text"
)

// Length is the number of words in a phrase.
const Length = 12

// Unreadable stands for a word that the owner cannot make out.
const Unreadable = "?"

// prefixLength letters tell any word from the others in its list.
const prefixLength = 4

var (
	//go:embed english.txt
	english string
	//go:embed spanish.txt
	spanish string
)

// A List is the 2,048 words of one language.
type List struct {
	Words  []string // composed (NFC)
	Folded []string // the same without accents
	index  map[string]int
}

var lists = sync.OnceValue(func() []*List { return []*List{newList(english), newList(spanish)} })

func newList(file string) *List {
	list := &List{Words: strings.Fields(norm.NFC.String(file)), index: map[string]int{}}
	for i, word := range list.Words {
		folded := text.Fold(word)
		list.Folded = append(list.Folded, folded)
		for end := min(prefixLength, len(folded)); end <= len(folded); end++ {
			list.index[folded[:end]] = i
		}
	}
	return list
}

// Split returns the words of a phrase in lower case, without numbering and
// punctuation. Where all are numbered, as in two columns, the numbers order them.
func Split(phrase string) []string {
	type word struct {
		number int
		text   string
	}
	var words []word
	taken := map[int]bool{}
	number, numbered := 0, true
	for _, token := range tokens(strings.ToLower(phrase)) {
		if n, err := strconv.Atoi(token); err == nil {
			number = n
			continue
		}
		numbered = numbered && number > 0 && !taken[number]
		taken[number] = true
		words = append(words, word{number, token})
		number = 0
	}
	if numbered {
		slices.SortStableFunc(words, func(a, b word) int { return a.number - b.number })
	}
	plain := make([]string, len(words))
	for i, w := range words {
		plain[i] = w.text
	}
	return plain
}

// tokens splits at all but letters, digits and question marks, and after a leading number.
func tokens(phrase string) (found []string) {
	visible := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Cf, r) {
			return -1
		}
		return r
	}, phrase)
	for token := range strings.FieldsFuncSeq(visible, func(r rune) bool {
		return !unicode.In(r, unicode.L, unicode.M, unicode.Nd) && r != '?'
	}) {
		word := strings.TrimLeft(token, "0123456789")
		if number := token[:len(token)-len(word)]; number != "" {
			found = append(found, number)
		}
		if word != "" {
			found = append(found, word)
		}
	}
	return found
}

// ListFor returns the list that knows the most of words.
func ListFor(words []string) *List {
	score := func(list *List) (points int) {
		indexes := list.Indexes(words)
		for _, index := range indexes {
			if index >= 0 {
				points += 2
			}
		}
		if ChecksumHolds(indexes) {
			points++
		}
		return points
	}
	return slices.MaxFunc(lists(), func(a, b *List) int { return score(a) - score(b) })
}

// Indexes returns each word's place in the list, or -1. Accents do not matter,
// and a word's first four letters or more stand for it.
func (l *List) Indexes(words []string) []int {
	indexes := make([]int, len(words))
	for i, word := range words {
		var known bool
		indexes[i], known = l.index[text.Fold(word)]
		if !known {
			indexes[i] = -1
		}
	}
	return indexes
}

// Phrase joins the words at indexes with single spaces.
func (l *List) Phrase(indexes []int) string {
	words := make([]string, len(indexes))
	for i, index := range indexes {
		words[i] = l.Words[index]
	}
	return strings.Join(words, " ")
}

// Complete returns up to most words that start with prefix, from preferred first.
func Complete(prefix string, preferred *List, most int) (words []string) {
	prefix = text.Fold(prefix)
	for _, list := range append([]*List{preferred}, lists()...) {
		for i, folded := range list.Folded {
			if len(words) < most && strings.HasPrefix(folded, prefix) && !slices.Contains(words, list.Words[i]) {
				words = append(words, list.Words[i])
			}
		}
	}
	return words
}

// ChecksumHolds reports whether twelve words end in their own four-bit checksum.
func ChecksumHolds(indexes []int) bool {
	if len(indexes) != Length || slices.Min(indexes) < 0 {
		return false
	}
	var bits [17]byte
	for i := range 11 * Length {
		bits[i/8] |= byte(indexes[i/11]>>(10-i%11)&1) << (7 - i%8)
	}
	return sha256.Sum256(bits[:16])[0]&0xf0 == bits[16]
}
