package page

import (
	"context"
	"slices"
	"unicode"
	"unicode/utf8"

	"rescate/core/vault"
	"rescate/internal/credential/bip39"
)

type typing struct {
	vaultPlace
	Text string `json:"text"`
}

type hints struct {
	Notes []note     `json:"notes"`
	Words *wordHints `json:"words,omitempty"`
}

type wordHints struct {
	Typed       []string `json:"typed"`
	Unknown     []int    `json:"unknown"` // the places of the words that are not in the list, from 1
	Checksum    bool     `json:"checksum"`
	Completions []string `json:"completions"`
}

func (s *Session) hint(_ context.Context, p typing) (hints, error) {
	v := s.found.Vaults[p.Vault]
	reply := hints{Notes: notes(v.Hint(p.Text))}
	if v.Info.Credential == vault.Words {
		reply.Words = hintsForWords(p.Text)
	}
	return reply, nil
}

func hintsForWords(typed string) *wordHints {
	words := append([]string{}, bip39.Split(typed)...) // never null in JSON
	list := bip39.ListFor(words)
	indexes := list.Indexes(words)
	completions := completeLastWord(typed, words, list)
	unknown := []int{}
	for i, index := range indexes {
		isUnfinished := i == len(words)-1 && len(completions) > 0
		if index < 0 && !isUnfinished {
			unknown = append(unknown, i+1)
		}
	}
	return &wordHints{words, unknown, bip39.ChecksumHolds(indexes), completions}
}

// completeLastWord offers nothing after a space, or for a word that is whole.
func completeLastWord(typed string, words []string, list *bip39.List) []string {
	const most = 5
	completions := []string{}
	lastCharacter, _ := utf8.DecodeLastRuneInString(typed)
	if len(words) == 0 || !unicode.In(lastCharacter, unicode.L, unicode.M) {
		return completions
	}
	lastWord := words[len(words)-1]
	found := bip39.Complete(lastWord, list, most)
	if slices.Equal(found, []string{lastWord}) {
		return completions
	}
	return append(completions, found...)
}
