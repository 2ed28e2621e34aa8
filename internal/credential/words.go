package credential

import (
	"slices"
	"strings"

	"rescate/core/vault"
	"rescate/internal/credential/bip39"
	"rescate/internal/outcome/fault"
	"rescate/internal/text"
)

// phraseMistakes adds only phrases whose checksum holds, which is one in sixteen.
type phraseMistakes struct {
	*candidates
	list    *bip39.List
	words   []string
	indexes []int
}

// addWordMistakes reports whether words are enough like a BIP-39 phrase to treat as one.
func (c *candidates) addWordMistakes(words []string) bool {
	list := bip39.ListFor(words)
	p := phraseMistakes{c, list, words, list.Indexes(words)}
	var unknown []int
	for i, index := range p.indexes {
		if index < 0 {
			unknown = append(unknown, i)
		}
	}
	switch {
	case len(unknown) == 1 && len(words) == bip39.Length:
		p.replace(unknown[0], 0, len(words[unknown[0]])+8)
	case len(unknown) > 0:
	case len(words) == bip39.Length:
		p.reorder()
		for distance := range 3 {
			for i := range words {
				p.replace(i, distance, distance)
			}
		}
	case len(words) == bip39.Length-1:
		for at := len(words); at >= 0; at-- {
			for index := range list.Words {
				p.try(slices.Insert(slices.Clone(p.indexes), at, index), fault.Note("slip-word-missing", at+1))
			}
		}
	case len(words) == bip39.Length+1:
		for at := range words {
			p.try(slices.Delete(slices.Clone(p.indexes), at, at+1), fault.Note("slip-word-extra", at+1))
		}
	}
	return 2*len(unknown) < len(words)
}

func (p phraseMistakes) try(indexes []int, mistake vault.Note) {
	if bip39.ChecksumHolds(indexes) {
		p.addForms(p.list.Phrase(indexes), mistake)
	}
}

// replace tries the words that are nearest to farthest edits from the one at a place.
func (p phraseMistakes) replace(at, nearest, farthest int) {
	const longestWord = 32
	typed := []rune(text.Fold(p.words[at]))
	typed = typed[:min(len(typed), longestWord)]
	byDistance := make([][]int, longestWord+1)
	for index, word := range p.list.Folded {
		distance := editDistance(typed, []rune(word))
		byDistance[distance] = append(byDistance[distance], index)
	}
	mistake := fault.Note("slip-word-misspelt", at+1)
	if strings.Contains(p.words[at], bip39.Unreadable) {
		mistake = fault.Note("slip-word-unreadable", at+1)
	}
	indexes := slices.Clone(p.indexes)
	for _, indexes[at] = range slices.Concat(byDistance[nearest : min(farthest, longestWord)+1]...) {
		p.try(indexes, mistake)
	}
}

func (p phraseMistakes) reorder() {
	for _, columns := range []int{2, 6, 3, 4} {
		rows := bip39.Length / columns
		across := make([]int, bip39.Length)
		for i, index := range p.indexes {
			across[i%rows*columns+i/rows] = index
		}
		p.try(across, fault.Note("slip-word-columns"))
	}
	for apart := 1; apart < bip39.Length; apart++ {
		for i := range bip39.Length - apart {
			swapped := slices.Clone(p.indexes)
			swapped[i], swapped[i+apart] = swapped[i+apart], swapped[i]
			p.try(swapped, fault.Note("slip-words-swapped", i+1, i+apart+1))
		}
	}
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
// A question mark in typed matches any letter.
func editDistance(typed, word []rune) int {
	var before, previous []int
	for i := range len(typed) + 1 {
		row := make([]int, len(word)+1)
		for j := range row {
			if i == 0 || j == 0 {
				row[j] = i + j
				continue
			}
			row[j] = min(previous[j], row[j-1], previous[j-1]) + 1
			if typed[i-1] == word[j-1] || typed[i-1] == '?' {
				row[j] = min(row[j], previous[j-1])
			} else if i > 1 && j > 1 && typed[i-1] == word[j-2] && typed[i-2] == word[j-1] {
				row[j] = min(row[j], before[j-2]+1)
			}
		}
		before, previous = previous, row
	}
	return previous[len(word)]
}
