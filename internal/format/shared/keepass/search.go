package keepass

import (
	"strings"

	"rescate/core/vault"
	"rescate/internal/outcome/limit"
)

// A searcher finds the entry that a reference means. KeePassXC takes the first whose field is
// exactly the text. KeePass takes the first whose field holds each of its words, in any case.
// This tries the one and then the other, so that databases of both work.
type searcher struct {
	entries  []vault.Entry
	indexes  map[byte]*searchIndex // by the letter of the field that is searched
	searched int                   // bytes, so far
}

type searchIndex struct {
	exact  map[string]int // or -1, for a text that has been looked for in vain
	folded []searchable
}

type searchable struct {
	entry int
	text  string
}

func newSearcher(entries []vault.Entry) searcher {
	return searcher{entries: entries, indexes: map[byte]*searchIndex{}}
}

func (s *searcher) find(letter byte, wanted string) (entry int, found bool) {
	if letter == 'I' {
		wanted = strings.ToUpper(strings.ReplaceAll(wanted, "-", ""))
	}
	index := s.index(letter)
	entry, known := index.exact[wanted]
	if !known {
		entry = s.findWords(index, searchWords(wanted))
		index.exact[wanted] = entry
	}
	return entry, entry >= 0
}

func (s *searcher) index(letter byte) *searchIndex {
	if s.indexes[letter] != nil {
		return s.indexes[letter]
	}
	index := &searchIndex{exact: map[string]int{}}
	for i := range s.entries {
		texts := searchedTexts(&s.entries[i], letter)
		for _, text := range texts {
			if _, taken := index.exact[text]; !taken && text != "" {
				index.exact[text] = i
			}
		}
		if len(texts) > 0 {
			index.folded = append(index.folded, searchable{i, strings.ToLower(strings.Join(texts, "\n"))})
		}
	}
	s.indexes[letter] = index
	return index
}

// searchedTexts returns what a letter names in an entry. O is all of its other strings.
func searchedTexts(e *vault.Entry, letter byte) (texts []string) {
	switch {
	case e.IsVersion || e.Type == folderNote:
	case letter == 'I':
		texts = append(texts, e.ID)
	case letter == 'O':
		for _, field := range e.Fields {
			if field.Label == "" && !field.Minor {
				texts = append(texts, field.Value)
			}
		}
	case fieldsByLetter[letter] != "":
		field, _ := storedField(e, fieldsByLetter[letter])
		texts = append(texts, field.Value)
	}
	return texts
}

// searchWords splits at spaces, except between quotation marks.
func searchWords(wanted string) (words []string) {
	for i, piece := range strings.Split(strings.ToLower(wanted), `"`) {
		isQuoted := i%2 == 1
		if isQuoted && piece != "" {
			words = append(words, piece)
		} else {
			words = append(words, strings.Fields(piece)...)
		}
	}
	return words
}

func (s *searcher) findWords(index *searchIndex, words []string) int {
	const costOfALook = 16
	for _, candidate := range index.folded {
		s.searched += (costOfALook + len(candidate.text)) * len(words)
		if len(words) == 0 || s.searched > limit.ReferenceSearch {
			break
		}
		if holdsAll(candidate.text, words) {
			return candidate.entry
		}
	}
	return -1
}

// holdsAll takes a word that starts with a hyphen as one that must be absent.
func holdsAll(text string, words []string) bool {
	for _, word := range words {
		excluded := len(word) > 1 && word[0] == '-'
		if excluded {
			word = word[1:]
		}
		if strings.Contains(text, word) == excluded {
			return false
		}
	}
	return true
}
